# Packages {{ project.name }}_rx_ip for Vivado's IP catalogue, in build/ip/. From any folder:
#   vivado -mode batch -source DIR/{{ project.folder() }}/package_ip.tcl [-tclargs PART]
#
{% include "vivado/start.tcl" %}

set top {{ project.name }}_rx_ip
set part [expr {$argc > 0 ? [lindex $argv 0] : "{{ project.part }}"}]

create_project -force -part $part package build/ip_project
add_files -norecurse {
{%- for path in project.sources.ip %}
    {{ path }}
{%- endfor %}
}
set_property top $top [current_fileset]
update_compile_order -fileset sources_1

# Vivado infers the buses from the ports' names. The attributes of aclk tie them all to it.
ipx::package_project -root_dir build/ip -vendor deeplane -library user -taxonomy /UserIP \
    -import_files -force
set core [ipx::current_core]
set_property display_name $top $core
set_property description "Parallel optical receiver with AXI4-Lite registers" $core
ipx::associate_bus_interfaces -busif s_axi -clock aclk $core
ipx::associate_bus_interfaces -clock aclk -reset aresetn $core

ipx::create_xgui_files $core
ipx::update_checksums $core
ipx::check_integrity $core
ipx::save_core $core
close_project
puts "Add [file normalize build/ip] to your project's IP repositories."

