{% extends "registers/module.v" %}
{%- block purpose %}
// Records consecutive words of samples in block RAM, and reads them out 32 bits at a time.
//
// A frame's end is known only after the next header has begun. So while it waits for one, the
// memory is a ring that keeps the latest LEAD words.
{%- endblock %}
{%- block body %}
{%- let bits = block.snapshot_address_bits() %}
{%- let padding = block.snapshot_parts() * 32 - block.word_bits %}
    input wire clk,
    input wire rst,
    input wire [{{ block.word_bits - 1 }}:0] samples,
    input wire valid,
    input wire frame_ends,
    input wire start_now,
    input wire start_on_frame,
    input wire [16:0] length,    // 0, or too many, is the whole memory
    output reg done,
    output reg waiting,
    output reg [16:0] taken,
    input wire seek,
    input wire [15:0] seek_word,
    input wire [15:0] seek_part,
    input wire advance,
    output reg [15:0] word,
    output reg [15:0] part,
    output reg [31:0] data       // four clocks after the index; 0 outside a complete snapshot
);
    localparam [16:0] DEPTH = 17'd{{ block.snapshot_words }}, LEAD = 17'd{{ block.snapshot_lead }};
    localparam [15:0] LAST_PART = 16'd{{ block.snapshot_parts() - 1 }};

    // The row that lies `offset` rows after `row`, in the ring.
    function [{{ bits - 1 }}:0] after(input [{{ bits - 1 }}:0] row, input [15:0] offset);
        reg [16:0] sum;
        begin
            sum = { {{- 17 - bits }}'d0, row} + {1'b0, offset};
            if (sum >= DEPTH) sum = sum - DEPTH;
            after = sum[{{ bits - 1 }}:0];
        end
    endfunction

    // One register keeps the memory's load off the data path.
    reg [{{ block.word_bits - 1 }}:0] samples_q;
    reg valid_q, frame_ends_q;
    always @(posedge clk) {samples_q, valid_q, frame_ends_q} <= {samples, valid, frame_ends};

    reg recording;
    reg [16:0] last;
    reg [{{ bits - 1 }}:0] oldest_row, write_row;
    wire start = start_now || start_on_frame;
    wire store = recording && valid_q;
    wire has_lead = taken == LEAD || taken == last;
    always @(posedge clk) begin
        if (store) begin
            write_row <= after(write_row, 16'd1);
            if (waiting && has_lead) oldest_row <= after(oldest_row, 16'd1);
            else taken <= taken + 17'd1;
            if (!waiting && taken == last) {recording, done} <= 2'b01;
        end
        if (frame_ends_q && has_lead) waiting <= 1'b0;
        if (rst || start) begin
            recording <= !rst;
            waiting <= !rst && !start_now;
            done <= 1'b0;
            taken <= 17'd0;
            last <= (length == 17'd0 || length > DEPTH ? DEPTH : length) - 17'd1;
            {oldest_row, write_row} <= {{ 2 * bits }}'d0;
        end
    end

    always @(posedge clk) begin
        if (rst || start) {word, part} <= 32'd0;
        else if (seek) {word, part} <= {seek_word, seek_part};
        else if (advance && part != LAST_PART) part <= part + 16'd1;
        else if (advance) {word, part} <= {word + 16'd1, 16'd0};
    end

    (* ram_style = "block" *) reg [{{ block.word_bits - 1 }}:0] memory [0:{{ block.snapshot_words - 1 }}];
    reg [{{ bits - 1 }}:0] read_row;
    reg [{{ block.word_bits - 1 }}:0] fetched, fetched_q;
    reg [2:0] exists;
    wire [{{ block.word_bits + padding - 1 }}:0] parts =
{%- if padding > 0 %} { {{- padding }}'d0, fetched_q};{% else %} fetched_q;{% endif %}
    always @(posedge clk) begin
        if (store) memory[write_row] <= samples_q;
        read_row <= after(oldest_row, word);
        fetched <= memory[read_row];
        fetched_q <= fetched;
        exists <= {exists[1:0], done && {1'b0, word} < taken && part <= LAST_PART};
        data <= exists[2] ? parts[32*part +: 32] : 32'd0;
    end
{%- endblock %}
