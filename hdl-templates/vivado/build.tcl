# Builds the bitstream of {{ project.name }}_board_top in build/board/. From any folder:
#   vivado -mode batch -source DIR/board/build.tcl
# It exits with 1, and leaves no bitstream, if a constraint matches nothing, or if the setup, hold
# or pulse-width slack is negative. Negative slack leaves all the reports.
#
{% include "vivado/start.tcl" %}

set top {{ project.name }}_board_top
set output build/board
file mkdir $output
# A bitstream from an earlier run must not pass for the result of this one.
file delete $output/$top.bit

read_verilog {
{%- for path in sources %}
    {{ path }}
{%- endfor %}
}
read_xdc board/$top.xdc
synth_design -top $top -part {{ project.part }}
report_utilization -file $output/synthesis.rpt
{% if !has_pins %}
# Vivado would choose the card's pins itself, and could set an output against one of the card's.
fail "Stopped before placement: there is no pin map for the FMC126.\
    Fill in [file normalize {{ BLANK_MAP }}] from the card's manual, or take its vendor's\
    VC707 XDC or UCF, and generate again with --set board.pin_map=FILE."
{% endif %}
{% include "vivado/implement.tcl" %}
report_cdc -file $output/crossings.rpt
report_drc -file $output/drc.rpt

{% include "vivado/sign_off.tcl" %}

write_bitstream -force $output/$top.bit
puts "Wrote [file normalize $output/$top.bit]."

