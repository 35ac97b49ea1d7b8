# Places and routes {{ top }} alone, for its size and speed, in build/core{{ suffix }}/. From any folder:
#   vivado -mode batch -source DIR/{{ project.folder() }}/out_of_context{{ suffix }}.tcl [-tclargs PART]
# It exits with 1 if a constraint matches nothing, or if the setup, hold or pulse-width slack is negative.
#
{% include "vivado/start.tcl" %}

set part [expr {$argc > 0 ? [lindex $argv 0] : "{{ project.part }}"}]
set output build/core{{ suffix }}
file mkdir $output

read_verilog {
{%- for path in sources %}
    {{ path }}
{%- endfor %}
}
read_xdc -mode out_of_context {{ project.folder() }}/out_of_context.xdc
synth_design -mode out_of_context -top {{ top }} -part $part

# The clock's delay and skew are estimated only if it comes from a site: any global buffer will do.
set buffers [get_sites -quiet BUFGCTRL_*]
if {![llength $buffers]} {
    fail "$part has no BUFGCTRL. Set HD.CLK_SRC in this script to the site of one of its clock buffers."
}
set_property HD.CLK_SRC [lindex $buffers 0] [get_ports clk]

{% include "vivado/implement.tcl" %}

{% include "vivado/sign_off.tcl" %}

