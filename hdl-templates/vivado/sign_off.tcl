proc path_slack {delay} {
    set worst [get_timing_paths -delay_type $delay -max_paths 1]
    expr {[llength $worst] ? [get_property SLACK $worst] : ""}
}

# This check belongs to no path, so it is read from the summary: WPWS is its ninth figure.
proc pulse_width_slack {report} {
    set file [open $report]
    set is_found [regexp {WPWS\(ns\)[^\n]*\n[- ]+\n([^\n]*)} [read $file] -> figures]
    close $file
    expr {$is_found ? [lindex $figures 8] : ""}
}

check_queries
set report [file normalize $output/timing.rpt]
foreach {check slack} [list setup [path_slack max] hold [path_slack min] \
        pulse-width [pulse_width_slack $report]] {
    if {![string is double -strict $slack]} {
        fail "Nothing was timed for $check. See $report."
    }
    if {$slack < 0} {
        fail "Timing is not met: the $check slack is $slack ns. See $report."
    }
    puts "The worst $check slack is $slack ns."
}
