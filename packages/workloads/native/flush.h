#pragma once

#include <cstddef>

// Writes back the lines of a range and drops them from every cache, on all sockets. `start` is line-aligned.
void FlushLines(char* start, size_t bytes);
