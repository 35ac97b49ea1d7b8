# Runs a Vivado script in tclsh, against stand-ins that check and record its commands:
#   tclsh stand_ins.tcl NETLIST SETUP_SLACK HOLD_SLACK PULSE_WIDTH_SLACK SCRIPT [ARGUMENT ...]
# NETLIST is Tcl that sets `netlist(top)` and the lists `netlist(ports)`, `netlist(pins)` and
# `netlist(cells)`, in which each cell is followed by its type. As in Vivado, a query that matches
# nothing only draws a warning. Each command is printed with tabs between its words, and each
# property of an object as `property OBJECT NAME VALUE`.

set argv [lassign $argv netlist_file slacks(max) slacks(min) slacks(pulse) script]
set argc [llength $argv]
source $netlist_file
set clocks {}
set modules {}
set constraint_files {}
set warnings {}

proc record {args} { puts [join [string map {\n " "} $args] \t] }

proc option {words name} {
    set at [lsearch -exact $words $name]
    expr {$at < 0 ? "" : [lindex $words $at+1]}
}

proc warn {id message} {
    puts stderr "WARNING: \[$id\] $message"
    lappend ::warnings $id
}

proc get_msg_config {args} { llength [lsearch -all -exact $::warnings [option $args -id]] }

# In Vivado's patterns, brackets stand for themselves. `complain` is the command for a miss.
proc matching {kind names patterns {complain error}} {
    set found {}
    foreach pattern $patterns {
        set matches [lsearch -all -inline -glob $names [string map {[ \\[ ] \\]} $pattern]]
        if {![llength $matches]} { {*}$complain "no $kind matches $pattern" }
        lappend found {*}$matches
    }
    return $found
}

proc get_ports {patterns} { matching port $::netlist(ports) $patterns {warn {Vivado 12-584}} }
proc get_pins {patterns} { matching pin $::netlist(pins) $patterns {warn {Vivado 12-508}} }
proc get_clocks {patterns} { matching clock $::clocks $patterns {warn {Vivado 12-627}} }

# Two of the XC7VX485T's buffers stand for those of any 7-series part. Other parts have none here.
proc get_sites {args} {
    set sites [expr {[string match xc7* $::target_part] ? {SLICE_X0Y0 BUFGCTRL_X0Y16 BUFGCTRL_X0Y17} : {}}]
    lsearch -all -inline -glob $sites [lindex $args end]
}

proc get_cells {args} {
    if {![regexp {^REF_NAME == (\w+)$} [option $args -filter] -> type]} { error "unknown query: $args" }
    set cells [dict keys [dict filter $::netlist(cells) value $type]]
    if {![llength $cells]} { warn {Vivado 12-180} "no cell is a $type" }
    return $cells
}

proc set_property {first second objects} {
    set properties [expr {$first eq "-dict" ? $second : [list $first $second]}]
    foreach object $objects {
        dict for {name value} $properties { record property $object $name $value }
    }
}

proc define_clock {command args} {
    set name [option $args -name]
    if {$name in $::clocks} { error "the clock $name is defined twice" }
    lappend ::clocks $name
    record $command {*}$args
}

proc read_sources {command args} {
    foreach path [lindex $args end] {
        set file [open $path]
        foreach {line name} [regexp -all -inline -line {^module (\w+)} [read $file]] { lappend ::modules $name }
        close $file
        record source $path
    }
}

proc read_xdc {args} { lappend ::constraint_files {*}[lindex $args end] }

# An XDC file is not full Tcl: besides constraints, it may use only set, list and expr.
proc synth_design {args} {
    matching top [list $::netlist(top)] [matching module $::modules [option $args -top]]
    record synth_design {*}$args
    set ::target_part [option $args -part]
    set xdc [interp create -safe]
    foreach command [$xdc eval {info commands}] {
        if {$command ni {set list expr}} { $xdc hide $command }
    }
    foreach command {get_ports get_pins get_cells get_clocks set_property} { $xdc alias $command $command }
    foreach command {create_clock create_generated_clock} { $xdc alias $command define_clock $command }
    foreach command {set_clock_groups set_false_path set_input_delay set_max_delay} {
        $xdc alias $command record $command
    }
    foreach path $::constraint_files { $xdc invokehidden source $path }
}

proc get_timing_paths {args} { option $args -delay_type }
proc get_property {name path} { dict get [list SLACK $::slacks($path)] $name }

proc report_timing_summary {args} {
    record report_timing_summary {*}$args
    set headings {}
    set figures {}
    foreach {worst total check} {WNS TNS max WHS THS min WPWS TPWS pulse} {
        lappend headings ${worst}(ns) ${total}(ns) "$total Failing Endpoints" "$total Total Endpoints"
        lappend figures $::slacks($check) 0.000 0 100
    }
    set file [open [option $args -file] w]
    puts $file "| Design Timing Summary\n"
    foreach row [list $headings [regsub -all {[^ {}]} $headings -] $figures] { puts $file "  [join $row {  }]  " }
    close $file
}

proc current_fileset {} { return sources_1 }

namespace eval ipx {
    proc current_core {} { return core }

    proc associate_bus_interfaces {args} {
        matching port $::netlist(ports) [concat [option $args -clock] [option $args -reset]]
        foreach bus [option $args -busif] { matching port $::netlist(ports) ${bus}_*valid }
        record ipx::associate_bus_interfaces {*}$args
    }
}

foreach command {read_verilog add_files} { interp alias {} $command {} read_sources $command }
foreach command {
    opt_design place_design phys_opt_design route_design write_checkpoint write_bitstream
    report_cdc report_drc report_utilization
    create_project update_compile_order close_project
    ipx::package_project ipx::create_xgui_files ipx::update_checksums ipx::check_integrity ipx::save_core
} {
    interp alias {} $command {} record $command
}

source $script
