// Module {{ name }}_uart_sender
//
// Puts bytes on a serial line: eight data bits, the lowest first, no parity and one stop bit.
// Each bit lasts DIVISOR clocks. A byte is taken in a clock with both `valid` and `ready`.
//
{% include "board/shell_header.v" %}

module {{ name }}_uart_sender #(
    parameter [15:0] DIVISOR = 16'd{{ divisor }}
) (
    input  wire       clk,
    input  wire       rst,
    input  wire [7:0] data,
    input  wire       valid,
    output wire       ready,
    output wire       line
);
    localparam [8:0] IDLE_LINE = 9'h1FF;

    reg [8:0] bits;
    reg [3:0] bits_left;
    reg [15:0] clocks_left;
    initial bits = IDLE_LINE;
    assign ready = bits_left == 4'd0;
    assign line = bits[0];

    always @(posedge clk) begin
        if (rst) begin
            {bits, bits_left} <= {IDLE_LINE, 4'd0};
        end else if (ready) begin
            clocks_left <= DIVISOR - 16'd1;
            if (valid) {bits, bits_left} <= {data, 1'b0, 4'd10};
        end else if (clocks_left != 16'd0) begin
            clocks_left <= clocks_left - 16'd1;
        end else begin
            clocks_left <= DIVISOR - 16'd1;
            {bits, bits_left} <= {1'b1, bits[8:1], bits_left - 4'd1};
        end
    end
endmodule

`default_nettype wire
