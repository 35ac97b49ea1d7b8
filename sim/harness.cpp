// Clocks a Verilated design through the flat buses of hdl-templates/bench/wrapper.v.
//
//   simulation STIMULUS_BYTES RESPONSE_BYTES [+trace] [+verilator+...]
//
// Each row of stimulus.bin is one clock, and gives one row of response.bin: the outputs just
// before the rising edge. Rows are little-endian. +trace writes trace.vcd.

#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "Vdesign.h"
#include "verilated.h"
#if VM_TRACE
#include "verilated_vcd_c.h"
#endif

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "rows are copied straight onto the buses");

namespace {

#if VM_TRACE
// Records the design every half period of a nominal 10 ns clock, if +trace is given.
class Trace {
public:
    Trace(VerilatedContext& context, Vdesign& design)
        : half_period_(std::llround(5 * std::pow(10.0, -9 - context.timeprecision()))) {
        if (!*context.commandArgsPlusMatch("trace")) return;
        context.traceEverOn(true);
        design.trace(&vcd_, 99);
        vcd_.open("trace.vcd");
    }

    void sample() {
        if (vcd_.isOpen()) vcd_.dump(time_);
        time_ += half_period_;
    }

private:
    VerilatedVcdC vcd_;
    const std::uint64_t half_period_;
    std::uint64_t time_ = 0;
};
#else
struct Trace {
    Trace(VerilatedContext&, Vdesign&) {}
    void sample() {}
};
#endif

int fail(const char* what) {
    std::perror(what);
    return EXIT_FAILURE;
}

}  // namespace

int main(int argc, char** argv) {
    if (argc < 3) return EXIT_FAILURE;
    const std::size_t stimulus_bytes = std::strtoul(argv[1], nullptr, 10);
    const std::size_t response_bytes = std::strtoul(argv[2], nullptr, 10);

    std::FILE* const stimulus = std::fopen("stimulus.bin", "rb");
    if (!stimulus) return fail("stimulus.bin");
    std::FILE* const response = std::fopen("response.bin", "wb");
    if (!response) return fail("response.bin");

    VerilatedContext context;
    context.commandArgs(argc, argv);
    context.threads(1);
    Vdesign design{&context};
    Trace trace{context, design};

    // Verilator relies on zeros above a bus's highest bit.
    std::memset(&design.stimulus, 0, sizeof design.stimulus);
    while (!context.gotFinish() && std::fread(&design.stimulus, stimulus_bytes, 1, stimulus) == 1) {
        design.clk = 0;
        design.eval();
        trace.sample();
        if (std::fwrite(&design.response, response_bytes, 1, response) != 1) {
            return fail("response.bin");
        }
        design.clk = 1;
        design.eval();
        trace.sample();
    }
    design.final();
    return std::fclose(response) == 0 ? EXIT_SUCCESS : fail("response.bin");
}
