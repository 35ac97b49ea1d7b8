# Vivado only warns of a query that matches nothing, and then drops the constraint.
proc check_queries {} {
    foreach {id what} {
        {Vivado 12-584} port  {Vivado 12-508} pin    {Vivado 12-180} cell   {Vivado 12-507} net
        {Vivado 12-627} clock {Vivado 12-1008} clock {Vivado 12-4739} object {Common 17-55} object
    } {
        if {[get_msg_config -count -id $id] > 0} {
            fail "A constraint matches no $what, and so does not apply. Search Vivado's log for\
                \"$id\", and correct the name on the line of the XDC file that it gives."
        }
    }
}

check_queries
opt_design
place_design
phys_opt_design
route_design
write_checkpoint -force $output/routed.dcp
report_utilization -file $output/utilization.rpt
report_timing_summary -file $output/timing.rpt
