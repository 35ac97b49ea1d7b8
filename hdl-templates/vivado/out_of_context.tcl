# Places and routes {{ project.name }}_rx alone, for its size and speed, in build/core/. From any folder:
#   vivado -mode batch -source DIR/{{ project.folder() }}/out_of_context.tcl [-tclargs PART]
# It exits with 1 if the setup or hold slack is negative.
#
{% include "vivado/start.tcl" %}

set part [expr {$argc > 0 ? [lindex $argv 0] : "{{ PART }}"}]
set output build/core
file mkdir $output

read_verilog {
{%- for path in project.sources.receiver %}
    {{ path }}
{%- endfor %}
}
read_xdc -mode out_of_context {{ project.folder() }}/out_of_context.xdc
synth_design -mode out_of_context -top {{ project.name }}_rx -part $part

{% include "vivado/implement.tcl" %}

