// Module {{ name }}_adc_core_training
//
// Aligns the four cores on the ramp, of which it assumes only that all cores send the same codes
// and that these do not repeat within 64 samples.
//
// With core A delayed by 32 samples, the others try each lag from 0 to 63. Exactly one must match A
// for 256 words. The lag common to all four is then taken off, and the match is checked again.
//
//   words       4 cores x 8 x 10 bits, delayed by `lags`
//   lags        4 x 6 bits, in samples
//   aligned     the last training since rst succeeded
//   core_held   the first core that failed; it stands still while `finished` is high
//
{% include "inner_notice.v" %}

`timescale 1ns / 1ps
`default_nettype none

module {{ name }}_adc_core_training (
    input  wire         clk,
    input  wire         rst,
    input  wire         train,
    input  wire [319:0] words,
    output reg  [23:0]  lags,
    output reg          aligned,
    output reg          finished,
    output reg          failed_held,
    output reg  [1:0]   core_held
);
    initial begin
        finished = 1'b0;
        failed_held = 1'b0;
        core_held = 2'd0;
    end

    localparam [2:0] IDLE = 3'd0, SWEEP = 3'd1, LOAD = 3'd2, TRIM = 3'd3, CHECK = 3'd4, DONE = 3'd5;
    localparam integer CORE_BITS = 80;
    localparam [5:0] MIDDLE = 6'd32;
    // Clocks for a new lag to reach `equal`, and then for the comparison.
    localparam [8:0] SETTLED = 9'd6, COMPARED = SETTLED + 9'd256;

    reg [2:0]  state;
    reg [8:0]  elapsed;
    reg [5:0]  trial;
    reg [17:0] best;
    reg [3:1]  equal, matching, found, ambiguous;

    wire       judge = elapsed == COMPARED || (elapsed > SETTLED && matching == 3'd0);
    wire [3:1] wrong = ~found | ambiguous | ~matching;
    wire       all_lag = |lags[5:0] && |lags[11:6] && |lags[17:12] && |lags[23:18];

    always @(posedge clk) begin : step
        integer core;
        for (core = 1; core < 4; core = core + 1)
            equal[core] <= words[CORE_BITS*core +: CORE_BITS] == words[0 +: CORE_BITS];
        matching <= elapsed < SETTLED ? 3'b111 : matching & equal;
        elapsed  <= (state == SWEEP || state == CHECK) && !judge ? elapsed + 9'd1 : 9'd0;
        finished <= state == DONE;
        case (state)
            IDLE: if (train) begin
                trial     <= 6'd0;
                best      <= 18'd0;
                found     <= 3'd0;
                ambiguous <= 3'd0;
                aligned   <= 1'b0;
                state     <= SWEEP;
            end
            SWEEP: begin
                lags <= {trial, trial, trial, MIDDLE};
                if (judge) begin
                    for (core = 1; core < 4; core = core + 1) if (matching[core]) best[6*(core-1) +: 6] <= trial;
                    found     <= found | matching;
                    ambiguous <= ambiguous | (found & matching);
                    trial     <= trial + 6'd1;
                    if (&trial) state <= LOAD;
                end
            end
            LOAD: begin
                lags  <= {best, MIDDLE};
                state <= TRIM;
            end
            TRIM: begin
                if (all_lag) for (core = 0; core < 4; core = core + 1) lags[6*core +: 6] <= lags[6*core +: 6] - 6'd1;
                else state <= CHECK;
            end
            CHECK: if (judge) begin
                aligned     <= wrong == 3'd0;
                failed_held <= wrong != 3'd0;
                core_held   <= wrong[1] ? 2'd1 : wrong[2] ? 2'd2 : 2'd3;
                state       <= DONE;
            end
            default: ;
        endcase
        if (!train || rst) state <= IDLE;
        if (rst) begin
            lags    <= 24'd0;
            aligned <= 1'b0;
        end
    end
endmodule

`default_nettype wire
