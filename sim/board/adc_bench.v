// Takes the ADC interface through bring-up against the models, and prints what it sees, a fact a
// line. The test in src/board/adc judges them.
//
//   +words=N      live words to print (0)
//   +no_ramp      the ADC goes on flashing while the cores are trained

`timescale 1ns / 1ps
`default_nettype none

module adc_bench;
    reg sys_clk = 1'b0, local_clk = 1'b0;
    always #2.5 sys_clk = !sys_clk;
    always #3.2 local_clk = !local_clk;

    reg sys_rst = 1'b1, phy_reset = 1'b1, train_lanes = 1'b0, train_cores = 1'b0, run = 1'b0;
    reg test_enable = 1'b0, flashing = 1'b0, sync = 1'b0;

    wire [3:0]   clk_p, clk_n, clocks_alive;
    wire [39:0]  data_p, data_n;
    wire         phy_ready, train_done, train_failed, clk, rst, valid;
    wire [1:0]   fault_kind;
    wire [5:0]   fault_lane;
    wire [319:0] samples;
    wire [31:0]  adc_status;

    ev10aq190_outputs u_card (
        .running(1'b1), .test_enable(test_enable), .flashing(flashing), .sync(sync),
        .clk_p(clk_p), .clk_n(clk_n), .data_p(data_p), .data_n(data_n)
    );

    deeplane_adc_interface #(.CLOCK_CORE(3), .DWELL(6), .BLOCK_BITS(6)) u_adc (
        .sys_clk(sys_clk), .sys_rst(sys_rst), .local_clk(local_clk),
        .adc_clk_p(clk_p), .adc_clk_n(clk_n), .adc_data_p(data_p), .adc_data_n(data_n),
        .phy_reset(phy_reset), .train_lanes(train_lanes), .train_cores(train_cores), .run(run),
        .clocks_alive(clocks_alive), .phy_ready(phy_ready), .train_done(train_done),
        .train_failed(train_failed), .fault_kind(fault_kind), .fault_lane(fault_lane),
        .clk(clk), .rst(rst), .samples(samples), .valid(valid), .adc_status(adc_status)
    );

    // Each word comes with the count of samples that the ADC has taken, and with its uncorrected self.
    integer     words, printed = 0, ticks = 0, resets = 0;
    reg [319:0] raw_q1, raw_q2;
    reg         was_rst = 1'b1;
    always @(posedge clk) begin
        raw_q1  <= u_adc.raw;
        raw_q2  <= raw_q1;
        was_rst <= rst;
        ticks   <= ticks + 1;
        if (rst && !was_rst) resets <= resets + 1;
        if (valid && printed < words) begin
            $display("word %0d %h %h", 4 * u_card.converted, raw_q2, samples);
            printed <= printed + 1;
        end
    end

    task pause(input integer clocks);
        repeat (clocks) @(negedge sys_clk);
    endtask

    integer waited, first_tick;
    reg     going = 1'b1;

    task train(input lanes);
        begin
            phy_reset   = 1'b1;
            test_enable = 1'b1;
            flashing    = lanes || $test$plusargs("no_ramp");
            pause(100);
            sync = 1'b1;
            pause(50);
            sync = 1'b0;
            pause(50);
            phy_reset = 1'b0;
            for (waited = 0; waited < 500 && !phy_ready; waited = waited + 1) pause(1);
            train_lanes = phy_ready && lanes;
            train_cores = phy_ready && !lanes;
            while (phy_ready && !train_done && !train_failed) pause(1);
            if (train_failed) $display("fault %0d %0d", fault_kind, fault_lane);
            going       = train_done;
            train_lanes = 1'b0;
            train_cores = 1'b0;
        end
    endtask

    // It runs once. Outside a loop, version 5.006 of Verilator would take a register that has an
    // initial statement to keep that value through every wait.
    always begin
        if (!$value$plusargs("words=%d", words)) words = 0;
        pause(4);
        sys_rst = 1'b0;
        train(1'b1);
        if (going) train(1'b0);
        if (going) begin
            test_enable = 1'b0;
            pause(50);
            run = 1'b1;
            while (phy_ready && printed < words) pause(1);
        end
        pause(200);
        first_tick = ticks;
        pause(128);
        $display("eye %0d %0d", adc_status[5:0], adc_status[13:8]);
        $display("clocks %b ready %b valid %b rst %b", clocks_alive, phy_ready, valid, rst);
        $display("ticks %0d", ticks - first_tick);
        $display("resets %0d", resets);
        $display("slipped %b", adc_status[14]);
        $finish;
    end

    initial begin
        #1000000;
        $fatal(1, "the bench timed out");
    end
endmodule

`default_nettype wire
