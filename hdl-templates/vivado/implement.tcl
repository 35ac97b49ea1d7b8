opt_design
place_design
phys_opt_design
route_design
write_checkpoint -force $output/routed.dcp
report_utilization -file $output/utilization.rpt
report_timing_summary -file $output/timing.rpt

foreach {check delay} {setup max hold min} {
    set worst [get_timing_paths -delay_type $delay -max_paths 1]
    set slack [expr {[llength $worst] ? [get_property SLACK $worst] : ""}]
    if {![string is double -strict $slack]} {
        fail "No path was timed for $check. See [file normalize $output/timing.rpt]."
    }
    if {$slack < 0} {
        fail "Timing is not met: the $check slack is $slack ns. See [file normalize $output/timing.rpt]."
    }
    puts "The worst $check slack is $slack ns."
}
