// A behavioural model of the EV10AQ190's data outputs in one-channel mode, and of the traces behind
// them. Core A, B, C or D (0 to 3) drives clk[core] and data[10 x core + bit].
//
// SYNC stops the clocks, restarts the patterns and draws new skews between the cores. A pattern that
// is entered without a SYNC is out of step between the cores. The real ramp's sequence is not known;
// this one rises by one code a sample.
//
//   +adc_seed=N           seeds skew and mismatch (1)
//   +adc_samples=FILE     the input, looped: one 10-bit two's complement sample a line, in hex
//   +adc_sample_count=N   its length, up to 2^22; without it the input is zero
//   +adc_offset=N         each core's offset is up to N codes either way (0)
//   +adc_gain_permille=N  and its gain up to N thousandths (0)
//   +adc_ppm=N            the sample clock is this much fast, within 5000 either way (0)
//   +adc_dead_lane=N      this lane stays low
//   +adc_late_lane=N      this lane is late by +adc_late_bits=N whole bits
//   +adc_dead_clock=N     this core's clock stays low, from +adc_dead_clock_ns=N on (0)
//   +adc_sync_stalls=HEX  a bit for each SYNC, the first lowest: core C's clock does not restart
//   +adc_sync_misses=HEX  likewise: core C's pattern restarts 100 samples out of step
//
// What a SYNC that misses its setup time does to the real part is not known. Those two are made up.
//
// Lanes are skewed by 0 to 600 ps within a core, in steps of 200 ps; the model of IDELAYE2 adds the
// fraction. Cores are skewed by 0 to 600 ps and by 0 to 19 of their own samples.

`timescale 1ns / 1ps
`default_nettype none

module ev10aq190_outputs (
    input  wire        running,
    input  wire        test_enable,
    input  wire        flashing,
    input  wire        sync,
    output reg  [3:0]  clk_p = 4'd0,
    output wire [3:0]  clk_n,
    output reg  [39:0] data_p = 40'd0,
    output wire [39:0] data_n
);
    assign clk_n  = ~clk_p;
    assign data_n = ~data_p;

    reg [9:0]       input_codes [0:(1 << 22) - 1];
    reg [8*256-1:0] file;
    reg [31:0]      random, stalls, misses;
    integer count, most_offset, most_gain, ppm, dead_lane, late_lane, late_bits, dead_clock, dead_clock_ns;
    integer offsets [0:3], gains [0:3], lags [0:3];

    // A bit lasts four slots of 200 ps. These say which lanes and clocks change in each slot.
    reg [39:0] lanes_in_slot [0:7];
    reg [3:0]  clocks_in_slot [0:3];

    // Conversions by each core, since power-up and since SYNC.
    integer converted = 0, since_sync = 0;
    reg     in_step = 1'b0, was_sync = 1'b0, was_flashing = 1'b0, stalled = 1'b0, missed = 1'b0;
    localparam integer UPSET_CORE = 2;

    task draw(input integer low, input integer high, output integer value);
        begin
            random = random * 32'd1664525 + 32'd1013904223;
            random = random ^ (random >> 15);
            value  = low + $signed((random >> 8) % (high - low + 1));
        end
    endtask

    // What a core sends, `back` bits ago.
    function [9:0] code(input integer core, input integer back);
        integer step, index, level;
        reg [9:0] stored;
        begin
            if (test_enable) begin
                step = since_sync + 88 - lags[core] - back + (in_step ? 0 : 3 * core);
                if (missed && core == UPSET_CORE) step = step + 100;
                code = flashing ? {10{step % 11 == 0}} : step[9:0];
            end else begin
                index  = 4 * (converted - lags[core] - back) + 2 * (core % 2) + core / 2;
                stored = count > 0 && index >= 0 ? input_codes[index % count] : 10'd0;
                level  = $signed({{22{stored[9]}}, stored});
                // Gains are in millionths and offsets in thousandths of a code. The sum is kept positive.
                level  = (level * (1000000 + gains[core]) + 1000 * offsets[core] + 1024500000) / 1000000 - 512;
                code   = level < 0 ? 10'd0 : level > 1023 ? 10'd1023 : level[9:0];
            end
        end
    endfunction

    integer    core, lane, slot, core_slot, skew, step_ps, owed = 0;
    reg [39:0] bits = 40'd0, last_bits = 40'd0;
    reg [9:0]  late_code;
    reg [3:0]  clocks = 4'd0, stopped = 4'd0;

    initial begin
        if (!$value$plusargs("adc_seed=%d", random)) random = 32'd1;
        if (!$value$plusargs("adc_sample_count=%d", count)) count = 0;
        if (!$value$plusargs("adc_offset=%d", most_offset)) most_offset = 0;
        if (!$value$plusargs("adc_gain_permille=%d", most_gain)) most_gain = 0;
        if (!$value$plusargs("adc_ppm=%d", ppm)) ppm = 0;
        if (ppm < -5000 || ppm > 5000) $fatal(1, "%m: only offsets of up to 5000 ppm are modelled");
        if (!$value$plusargs("adc_dead_lane=%d", dead_lane)) dead_lane = -1;
        if (!$value$plusargs("adc_late_lane=%d", late_lane)) late_lane = -1;
        if (!$value$plusargs("adc_late_bits=%d", late_bits)) late_bits = 0;
        if (!$value$plusargs("adc_dead_clock=%d", dead_clock)) dead_clock = -1;
        if (!$value$plusargs("adc_dead_clock_ns=%d", dead_clock_ns)) dead_clock_ns = 0;
        if (!$value$plusargs("adc_sync_stalls=%h", stalls)) stalls = 32'd0;
        if (!$value$plusargs("adc_sync_misses=%h", misses)) misses = 32'd0;
        if ($value$plusargs("adc_samples=%s", file)) $readmemh(file, input_codes, 0, count - 1);

        for (slot = 0; slot < 8; slot = slot + 1) lanes_in_slot[slot] = 40'd0;
        for (slot = 0; slot < 4; slot = slot + 1) clocks_in_slot[slot] = 4'd0;
        for (core = 0; core < 4; core = core + 1) begin
            draw(-1000 * most_offset, 1000 * most_offset, offsets[core]);
            draw(-1000 * most_gain, 1000 * most_gain, gains[core]);
            draw(0, 19, lags[core]);
            draw(0, 3, core_slot);
            clocks_in_slot[(core_slot + 2) % 4][core] = 1'b1;
            for (lane = 10 * core; lane < 10 * core + 10; lane = lane + 1) begin
                draw(0, 3, skew);
                lanes_in_slot[core_slot + skew][lane] = lane != dead_lane;
            end
        end

        forever begin
            if (!running || !test_enable || flashing != was_flashing) in_step = 1'b0;
            was_flashing = flashing;
            if (sync && !was_sync) begin
                for (core = 0; core < 4; core = core + 1) draw(0, 19, lags[core]);
                {stalls, stalled} = {1'b0, stalls};
                {misses, missed}  = {1'b0, misses};
            end
            was_sync  = sync;
            converted = converted + 1;
            if (!running || sync) begin
                in_step    = running && test_enable;
                since_sync = 0;
                clocks     = 4'd0;
                clk_p      = 4'd0;
                #0.8;
            end else begin
                since_sync = since_sync + 1;
                last_bits  = bits;
                for (core = 0; core < 4; core = core + 1) bits[10*core +: 10] = code(core, 0);
                if (late_lane >= 0) begin
                    late_code       = code(late_lane / 10, late_bits);
                    bits[late_lane] = late_code[late_lane % 10];
                end
                if (dead_clock >= 0 && $realtime >= dead_clock_ns) stopped[dead_clock] = 1'b1;
                for (slot = 0; slot < 4; slot = slot + 1) begin
                    data_p = (data_p & ~(lanes_in_slot[slot] | lanes_in_slot[slot + 4]))
                           | (bits & lanes_in_slot[slot]) | (last_bits & lanes_in_slot[slot + 4]);
                    clocks = clocks ^ clocks_in_slot[slot];
                    clk_p  = clocks & ~stopped & ~({3'd0, stalled} << UPSET_CORE);
                    // The clock's error builds up, in millionths of a picosecond, until it is a whole one.
                    owed    = owed + 200 * ppm;
                    step_ps = 200 - owed / 1000000;
                    owed    = owed % 1000000;
                    // A computed delay could be zero, for all that a simulator knows, and draws a warning.
                    if (step_ps < 200) #0.199;
                    else if (step_ps > 200) #0.201;
                    else #0.2;
                end
            end
        end
    end
endmodule

`default_nettype wire
