# Builds Verilator's output and harness.cpp as two translation units, because parsing Verilator's
# headers once for each file would take most of the time. Only code that runs on every clock is
# optimised.

# Verilator's rules refuse a folder with a space in its path. Every path here is relative.
override CURDIR := .
include Vdesign.mk

EVERY_CLOCK := $(VM_FAST)
START_UP := $(VM_GLOBAL_FAST) $(VM_GLOBAL_SLOW) $(VM_SLOW) harness

# The optimised unit leads, so that the linker keeps its copies of inline functions.
simulation: every_clock.o start_up.o
	$(LINK) $(LDFLAGS) $^ $(LDLIBS) -o $@

every_clock.o:
	$(CXX) $(CPPFLAGS) -O1 $(EVERY_CLOCK:%=-include %.cpp) -c -x c++ /dev/null -o $@

start_up.o:
	$(CXX) $(CPPFLAGS) -O0 $(START_UP:%=-include %.cpp) -c -x c++ /dev/null -o $@
