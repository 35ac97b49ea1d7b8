// Module {{ name }}_adc_interface
//
// The EV10AQ190's four cores of ten LVDS lanes as one stream of 32 samples a clock.
//
// Parameters (a smaller DWELL or BLOCK_BITS shortens a simulation)
//   CLOCK_CORE     the core, 0 to 3 for A to D, whose clock becomes clk. It must enter in the same
//                  half of the die as local_clk, which must come straight from its pad
//   DWELL          periods of 11 words spent on each delay tap, 2 to 256
//   BLOCK_BITS     the mismatch trims take a step every 2^BLOCK_BITS clocks
//
// Levels in sys_clk (200 MHz)
//   phy_reset      stops capture and puts clk on local_clk; keeps what train_lanes found
//   train_lanes    the ADC is flashing: centre each eye and align each core's lanes
//   train_cores    the ADC sends its ramp: align the cores; needed after each phy_reset
//   run            live data: valid rises, and the mismatch trims adapt
//   clocks_alive   the data clocks of cores A, B, C, D, also during phy_reset
//   phy_ready      clk is the ADC's and words flow; once fallen, it needs a phy_reset
//   train_done, train_failed   the answer to the train_ level that is high
//   fault_kind     0 a lane never changes, 1 no eye, 2 lanes cannot be aligned, 3 nor can cores
//   fault_lane     10 x core + bit
//
// In clk (156.25 MHz)
//   rst            high around each change of clk's source
//   samples        32 x 10 bits, two's complement, in time order with the oldest lowest
//   adc_status     [5:0] the narrowest eye in taps, [13:8] its lane, [14] a FIFO slipped
//
{% include "inner_notice.v" %}

`timescale 1ns / 1ps
`default_nettype none

module {{ name }}_adc_interface #(
    parameter integer CLOCK_CORE = 0,
    parameter integer DWELL      = 64,
    parameter integer BLOCK_BITS = 12
) (
    input  wire         sys_clk,
    input  wire         sys_rst,
    input  wire         local_clk,
    input  wire [3:0]   adc_clk_p,
    input  wire [3:0]   adc_clk_n,
    input  wire [39:0]  adc_data_p,
    input  wire [39:0]  adc_data_n,
    input  wire         phy_reset,
    input  wire         train_lanes,
    input  wire         train_cores,
    input  wire         run,
    output wire [3:0]   clocks_alive,
    output reg          phy_ready,
    output wire         train_done,
    output wire         train_failed,
    output reg  [1:0]   fault_kind,
    output reg  [5:0]   fault_lane,
    output wire         clk,
    output wire         rst,
    output wire [319:0] samples,
    output reg          valid,
    output wire [31:0]  adc_status
);
    initial begin
        phy_ready = 1'b0;
        fault_kind = 2'd0;
        fault_lane = 6'd0;
        valid = 1'b0;
    end

    // The bits of one core's word, and the top bit of a code.
    localparam integer CORE_BITS = 80;
    localparam [9:0] TOP_BIT = 10'h200;

    wire [3:0] word_clks, heartbeats;
    wire       clear_dividers, serdes_reset, on_adc;

    {{ name }}_adc_clocking #(.CLOCK_CORE(CLOCK_CORE)) u_clocking (
        .sys_clk(sys_clk), .sys_rst(sys_rst), .local_clk(local_clk), .adc_word_clk(word_clks[CLOCK_CORE]),
        .phy_reset(phy_reset), .heartbeats(heartbeats), .clocks_alive(clocks_alive),
        .clear_dividers(clear_dividers), .serdes_reset(serdes_reset), .on_adc(on_adc),
        .clk(clk), .rst(rst)
    );

    // Each level leaves sys_clk from a flip-flop.
    reg  ask_lanes, ask_cores, ask_run, ask_reset, ask_capture;
    reg  eye_known;
    wire training_cores, running, resetting, capturing, eye_readable;
    initial begin
        ask_lanes = 1'b0;
        ask_cores = 1'b0;
        ask_run = 1'b0;
        ask_reset = 1'b0;
        ask_capture = 1'b0;
        eye_known = 1'b0;
    end
    always @(posedge sys_clk) begin
        ask_lanes   <= train_lanes && phy_ready;
        ask_cores   <= train_cores && phy_ready;
        ask_run     <= run;
        ask_reset   <= phy_reset;
        ask_capture <= on_adc;
    end
    {{ name }}_adc_synchronizer #(.WIDTH(5)) u_requests (
        .clk(clk), .foreign({ask_cores, ask_run, ask_reset, ask_capture, eye_known}),
        .level({training_cores, running, resetting, capturing, eye_readable})
    );

    wire [3:0]   lanes_finished, lanes_failed, slips;
    wire [7:0]   kinds;
    wire [23:0]  worst_lanes, eye_widths, lags;
    wire [319:0] words, raw;

    genvar core, place;
    generate
        for (core = 0; core < 4; core = core + 1) begin : g_core
            // The cores sample in the order A, C, B, D.
            localparam integer PHASE = 2 * (core % 2) + core / 2;
            localparam integer FIRST_LANE = 10 * core;
            wire [79:0] codes;
            wire [3:0]  worst_lane;

            {{ name }}_adc_core #(.DWELL(DWELL)) u_core (
                .clk_p(adc_clk_p[core]), .clk_n(adc_clk_n[core]),
                .data_p(adc_data_p[FIRST_LANE +: 10]), .data_n(adc_data_n[FIRST_LANE +: 10]),
                .clear_divider(clear_dividers), .serdes_reset(serdes_reset), .train(ask_lanes),
                .word_clk(word_clks[core]), .heartbeat(heartbeats[core]), .codes(codes),
                .finished(lanes_finished[core]), .failed(lanes_failed[core]),
                .fault_kind(kinds[2*core +: 2]), .worst_lane(worst_lane), .eye_width(eye_widths[6*core +: 6])
            );
            assign worst_lanes[6*core +: 6] = FIRST_LANE[5:0] + {2'd0, worst_lane};

            {{ name }}_adc_fifo u_fifo (
                .word_clk(word_clks[core]), .written(codes), .clk(clk), .rst(rst || !capturing),
                .lag(lags[6*core +: 6]), .delayed(words[CORE_BITS*core +: CORE_BITS]), .slipped(slips[core])
            );

            // Inverting the top bit turns offset binary into two's complement.
            for (place = 0; place < 8; place = place + 1) begin : g_place
                assign raw[10*(4*place + PHASE) +: 10] = words[CORE_BITS*core + 10*place +: 10] ^ TOP_BIT;
            end
        end
    endgenerate

    wire       aligned, cores_finished, cores_failed;
    wire [1:0] failed_core;
    {{ name }}_adc_core_training u_core_training (
        .clk(clk), .rst(rst), .train(training_cores), .words(words), .lags(lags), .aligned(aligned),
        .finished(cores_finished), .failed_held(cores_failed), .core_held(failed_core)
    );

    {{ name }}_adc_mismatch #(.BLOCK_BITS(BLOCK_BITS)) u_mismatch (
        .clk(clk), .rst(rst), .adapt(valid), .raw(raw), .corrected(samples)
    );

    reg        flowing, slipped;
    reg [11:0] eye_held, eye;
    initial begin
        flowing = 1'b0;
        slipped = 1'b0;
        eye_held = 12'd0;
        eye = 12'd0;
    end
    always @(posedge clk) begin
        flowing <= capturing && !rst && !slipped;
        valid   <= flowing && !rst && running && aligned;
        slipped <= !resetting && (slipped || (flowing && |slips));
        if (eye_readable) eye <= eye_held;
    end
    assign adc_status = {17'd0, slipped, eye[11:6], 2'd0, eye[5:0]};

    wire [3:0] lanes_answered;
    wire       cores_answered, words_flow;
    {{ name }}_adc_synchronizer #(.WIDTH(6)) u_answers (
        .clk(sys_clk), .foreign({lanes_finished, cores_finished, flowing}),
        .level({lanes_answered, cores_answered, words_flow})
    );

    // The cores' results are read one a clock, and only once they stand still.
    reg  [2:0] asked;
    reg        answered, faulty;
    wire [1:0] turn = asked[1:0];
    wire [4:0] field = 5'd6 * {3'd0, turn};
    wire [5:0] width = eye_widths[field +: 6];
    wire [5:0] lane = worst_lanes[field +: 6];
    initial begin
        asked = 3'd0;
        answered = 1'b0;
        faulty = 1'b0;
    end

    always @(posedge sys_clk) begin
        phy_ready <= on_adc && words_flow && !phy_reset;
        if (ask_lanes && &lanes_answered) begin
            if (asked[2]) begin
                answered  <= 1'b1;
                eye_known <= 1'b1;
            end else begin
                asked <= asked + 3'd1;
                if (turn == 2'd0 || width < eye_held[5:0]) eye_held <= {lane, width};
                if (lanes_failed[turn] && !faulty) begin
                    faulty     <= 1'b1;
                    fault_kind <= kinds[{turn, 1'b0} +: 2];
                    fault_lane <= lane;
                end
            end
        end else if (ask_cores && cores_answered) begin
            answered <= 1'b1;
            faulty   <= cores_failed;
            if (cores_failed) begin
                fault_kind <= 2'd3;
                fault_lane <= 6'd10 * {4'd0, failed_core};
            end
        end else begin
            asked    <= 3'd0;
            answered <= 1'b0;
            faulty   <= 1'b0;
            if (ask_lanes) eye_known <= 1'b0;
        end
    end

    wire answering = answered && (train_lanes || train_cores);
    assign train_done   = answering && !faulty;
    assign train_failed = answering && faulty;
endmodule

`default_nettype wire
