#!/bin/sh
# A C++ compiler that compiles each distinct source only once. Its first argument is the folder that keeps the objects.
# It preprocesses on every call, so a source or header that an installation lacks is still an error.
set -eu
cache=$1
shift
case " $* " in
*" -c "*) ;;
*) exec c++ "$@" ;;
esac
for object; do :; done
c++ "$@" -E -P
kept=$cache/$(sha256sum <"$object" | cut -c1-64).o
[ -e "$kept" ] || { c++ "$@" && cp "$object" "$kept"; }
cp "$kept" "$object"
