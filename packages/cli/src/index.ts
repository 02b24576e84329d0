export * from "@pmon-bench/library";
