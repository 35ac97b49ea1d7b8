// Module {{ name }}_adc_clocking
//
// Watches the ADC's four clocks, calibrates the input delays, and moves clk between local_clk and
// one core's word clock with rst high around each move. All but clk and rst is in sys_clk.
//
// A clock that stops takes the cores' alignment with it, so clk then stays on local_clk until the
// next phy_reset.
//
//   CLOCK_CORE       the core whose word clock is adc_word_clk
//   heartbeats       from each core's word clock: toggles every four words
//   clear_dividers   a pulse after phy_reset; the dividers otherwise run, so clocks_alive is true
//   serdes_reset     high until the dividers have restarted
//   on_adc           clk is the ADC's
//
{% include "inner_notice.v" %}

`timescale 1ns / 1ps
`default_nettype none

module {{ name }}_adc_clocking #(
    parameter integer CLOCK_CORE = 0
) (
    input  wire       sys_clk,
    input  wire       sys_rst,
    input  wire       local_clk,
    input  wire       adc_word_clk,
    input  wire       phy_reset,
    input  wire [3:0] heartbeats,
    output reg  [3:0] clocks_alive,
    output reg        clear_dividers,
    output reg        serdes_reset,
    output wire       on_adc,
    output wire       clk,
    output wire       rst
);
    initial begin
        clocks_alive = 4'd0;
        clear_dividers = 1'b0;
        serdes_reset = 1'b1;
    end

    // A clock is dead after 31 quiet cycles, which outlasts the clearing of its divider.
    wire [3:0] beats;
    reg  [3:0] last_beats;
    initial last_beats = 4'd0;
    {{ name }}_adc_synchronizer #(.WIDTH(4)) u_beats (.clk(sys_clk), .foreign(heartbeats), .level(beats));
    always @(posedge sys_clk) last_beats <= beats;

    genvar core;
    generate
        for (core = 0; core < 4; core = core + 1) begin : g_watch
            reg [4:0] patience;
            initial patience = 5'd0;
            always @(posedge sys_clk) begin
                if (beats[core] != last_beats[core]) patience <= 5'd31;
                else if (patience != 5'd0) patience <= patience - 5'd1;
                clocks_alive[core] <= patience != 5'd0;
            end
        end
    endgenerate

    // IDELAYCTRL needs 60 ns of reset, and another reset if RDY falls. This gives it 160 ns.
    wire      calibrated_raw, calibrated;
    reg       was_calibrated;
    reg [4:0] calibration_wait;
    reg       calibration_reset;
    initial begin
        was_calibrated = 1'b0;
        calibration_wait = 5'd31;
        calibration_reset = 1'b1;
    end
    always @(posedge sys_clk) begin
        was_calibrated <= calibrated;
        if (sys_rst || (was_calibrated && !calibrated && !calibration_reset)) calibration_wait <= 5'd31;
        else if (calibration_wait != 5'd0) calibration_wait <= calibration_wait - 5'd1;
        calibration_reset <= calibration_wait != 5'd0;
    end

    // Vivado copies it into each bank that holds a delay of the group.
    (* IODELAY_GROUP = "{{ name }}_adc" *)
    IDELAYCTRL u_idelayctrl (.REFCLK(sys_clk), .RST(calibration_reset), .RDY(calibrated_raw));
    {{ name }}_adc_synchronizer u_calibrated (.clk(sys_clk), .foreign(calibrated_raw), .level(calibrated));

    localparam [1:0] LEAVING = 2'd0, LOCAL = 2'd1, ENTERING = 2'd2, ADC = 2'd3;
    reg [1:0] state;
    reg [5:0] elapsed;
    reg       spent;
    reg       select_adc;
    reg       switching;
    wire      usable = !phy_reset && calibrated && &clocks_alive;
    wire      moving = state == LEAVING || state == ENTERING;
    initial begin
        state = LEAVING;
        elapsed = 6'd0;
        spent = 1'b0;
        select_adc = 1'b0;
        switching = 1'b1;
    end

    always @(posedge sys_clk) begin
        elapsed        <= moving ? elapsed + 6'd1 : 6'd0;
        switching      <= moving;
        clear_dividers <= state == ENTERING && elapsed[5:2] == 4'd1;
        case (state)
            LEAVING: begin
                serdes_reset <= 1'b1;
                if (elapsed == 6'd16) select_adc <= 1'b0;
                if (&elapsed) state <= LOCAL;
            end
            LOCAL: if (usable && !spent) begin
                spent <= 1'b1;
                state <= ENTERING;
            end
            ENTERING: begin
                if (elapsed == 6'd24) serdes_reset <= 1'b0;
                if (elapsed == 6'd32) select_adc <= 1'b1;
                if (&elapsed) state <= ADC;
            end
            default: if (!usable) state <= LEAVING;  // ADC
        endcase
        if (phy_reset || sys_rst) spent <= 1'b0;
        if (sys_rst) begin
            state   <= LEAVING;
            elapsed <= 6'd0;
        end
    end

    assign on_adc = state == ADC;

    // The buffer waits for an edge of the clock that it leaves, unless told to ignore that clock.
    BUFGCTRL #(.PRESELECT_I0("TRUE"), .PRESELECT_I1("FALSE")) u_bufgctrl (
        .I0(local_clk),    .S0(!select_adc), .CE0(1'b1), .IGNORE0(1'b0),
        .I1(adc_word_clk), .S1(select_adc),  .CE1(1'b1), .IGNORE1(!clocks_alive[CLOCK_CORE]),
        .O(clk)
    );
    {{ name }}_adc_synchronizer #(.INITIAL(1'b1)) u_rst (.clk(clk), .foreign(switching), .level(rst));
endmodule

`default_nettype wire
