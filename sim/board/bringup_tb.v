// bringup_tb
//
// Runs deeplane_bringup against fmc126_control and a stand-in for the ADC interface, checks the
// order of SYNC, reset and training, and prints how it ended.
//
// Plusargs, besides those of fmc126_control
//   +stretch                 a device stretches some clock pulses
//   +scl_stuck, +sda_stuck   a line is held low
//   +interrupt               rst comes while the bridge holds SDA low in a read
//   +alive=HEX               the data clocks that ever run
//   +lose=HEX                those that stop once bring-up is done
//   +never_ready
//   +fault=KIND +lane=N      training fails
//   +mute=N                  training stage 1 or 2 never answers
//   +bad_syncs=HEX           a bit for each SYNC, the first lowest: the faults above follow only these

`timescale 1ns / 1ps
`default_nettype none

module bringup_tb;
    parameter CLOCKS_PER_TICK = 2;
    parameter TICKS_PER_MS = 400;

    reg clk = 1'b0, rst = 1'b1;
    always #2.5 clk = !clk;

    reg scl_held = 1'b0, sda_held = 1'b0, never_ready;
    reg [3:0] alive, lose;
    reg [31:0] bad_syncs;
    reg upset = 1'b1;
    integer fault, lane, mute;
    wire scl_low, sda_low, card_sda_low, running, test_enable, flashing;
    wire scl = rst || !(scl_low || scl_held);
    wire sda = !((sda_low && !rst) || card_sda_low || sda_held);
    wire adc_sync, phy_reset, train_lanes, train_cores, run, ready;
    wire [7:0] step, failure, detail;
    wire [2:0] retries;

    wire [3:0] clocks_alive = !running || adc_sync ? 4'd0 : upset ? alive : 4'hF;
    wire #100 phy_ready = !phy_reset && clocks_alive == 4'hF && !(never_ready && upset);
    wire #200 answered = (train_lanes && !(upset && mute == 1)) || (train_cores && !(upset && mute == 2));
    wire faulty = upset && (fault == 3 ? train_cores : fault >= 0);

    deeplane_bringup #(.CLOCKS_PER_TICK(CLOCKS_PER_TICK), .TICKS_PER_MS(TICKS_PER_MS)) dut (
        .clk(clk), .rst(rst), .scl_in(scl), .sda_in(sda), .scl_low(scl_low), .sda_low(sda_low),
        .adc_sync(adc_sync), .phy_reset(phy_reset), .train_lanes(train_lanes),
        .train_cores(train_cores), .run(run), .clocks_alive(clocks_alive), .phy_ready(phy_ready),
        .train_done(answered && !faulty), .train_failed(answered && faulty),
        .fault_kind(fault[1:0]), .fault_lane(lane[5:0]),
        .step(step), .failure(failure), .detail(detail), .ready(ready), .retries(retries)
    );
    fmc126_control card (
        .clk(clk), .scl(scl), .sda(sda), .mux_reset_n(1'b1), .sda_low(card_sda_low),
        .adc_running(running), .adc_test_enable(test_enable), .adc_flashing(flashing)
    );

    // The ADC starts a pattern at a SYNC, so training must follow one made with that pattern on.
    reg [1:0] synchronised = 2'b00;
    reg lanes_trained = 1'b0, cores_trained = 1'b0;
    always @(posedge adc_sync) begin
        if (!phy_reset || card.busy != 0) $fatal(1, "SYNC comes too early");
        if (card.sync_delay != 16'd1) $fatal(1, "SYNC comes without its delay set");
        {bad_syncs, upset} = {1'b0, bad_syncs};
        if (flashing) lanes_trained = 1'b0;
        synchronised = {test_enable, flashing};
        cores_trained = 1'b0;
    end
    always @(posedge train_lanes) begin
        if (synchronised != 2'b11 || !phy_ready) $fatal(1, "lanes are trained without flashing");
        lanes_trained = 1'b1;
    end
    always @(posedge train_cores) begin
        if (synchronised != 2'b10 || !phy_ready) $fatal(1, "cores are trained without the ramp");
        cores_trained = lanes_trained;
    end
    always @(posedge run)
        if (!cores_trained || test_enable || card.busy != 0) $fatal(1, "run comes too early");

    // The shortest times for which SCL is low and high, in clocks.
    integer shortest_low = 1000000, shortest_high = 1000000, edge_clock = 0, falls = 0;
    always @(scl) begin
        if (falls > 0 && scl && $time / 5 - edge_clock < shortest_low)
            shortest_low = $time / 5 - edge_clock;
        if (falls > 0 && !scl && $time / 5 - edge_clock < shortest_high)
            shortest_high = $time / 5 - edge_clock;
        edge_clock = $time / 5;
        if (!scl && !rst) falls = falls + 1;
    end
    initial if ($test$plusargs("stretch")) forever begin
        repeat (7) @(negedge scl);
        scl_held = 1'b1;
        repeat (falls % (12 * CLOCKS_PER_TICK)) @(negedge clk);
        scl_held = 1'b0;
    end

    initial begin
        scl_held = $test$plusargs("scl_stuck") != 0;
        sda_held = $test$plusargs("sda_stuck") != 0;
        never_ready = $test$plusargs("never_ready") != 0;
        if (!$value$plusargs("alive=%h", alive)) alive = 4'hF;
        if (!$value$plusargs("lose=%h", lose)) lose = 4'h0;
        if (!$value$plusargs("fault=%d", fault)) fault = -1;
        if (!$value$plusargs("lane=%d", lane)) lane = 0;
        if (!$value$plusargs("mute=%d", mute)) mute = 0;
        if (!$value$plusargs("bad_syncs=%h", bad_syncs)) bad_syncs = 32'hFFFFFFFF;
        repeat (50) @(negedge clk);
        rst = 1'b0;
        if ($test$plusargs("interrupt")) begin
            wait (card.state == card.READ && card_sda_low && card.pulses == 1);
            @(negedge clk) rst = 1'b1;
            @(negedge clk) rst = 1'b0;
        end
        wait (ready || failure != 8'd0);
        alive = alive & ~lose;
        repeat (50) @(negedge clk);
        if (ready != (failure == 8'd0) || run != ready || phy_reset == ready || scl_low || sda_low)
            $fatal(1, "the levels do not fit the result");
        $display("ended %0d %0d %0d %0d %0d %0d %0d", step, failure, detail, retries, $time / 5,
                 shortest_low, shortest_high);
        $finish;
    end
    initial #(5 * 1000000) $fatal(1, "bring-up hangs in step %0d", step);
endmodule

`default_nettype wire
