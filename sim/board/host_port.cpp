// The serial line of board_bench.v, on standard input and output.

#include <poll.h>
#include <unistd.h>

#include <cstdlib>

// The next byte, or -1 if there is none yet.
extern "C" int from_host() {
    pollfd input{STDIN_FILENO, POLLIN, 0};
    unsigned char byte;
    return poll(&input, 1, 0) > 0 && read(STDIN_FILENO, &byte, 1) == 1 ? byte : -1;
}

extern "C" void to_host(int value) {
    const unsigned char byte = value;
    if (write(STDOUT_FILENO, &byte, 1) != 1) std::exit(EXIT_FAILURE);
}
