// Settings for jemalloc, where the program is linked with it. Z3 fills 17 MB as it starts, and with huge pages that
// takes a few page faults, not thousands.
extern "C" {
[[gnu::visibility("default")]] const char* malloc_conf = "thp:always";
}
