// Module {{ name }}_status_crossing
//
// Carries a slowly changing word from one clock to another, whole. The word is held still until
// the other side has taken it. It needs no reset, and either clock may stop for a while.
//
{% include "board/shell_header.v" %}

module {{ name }}_status_crossing #(
    parameter WIDTH = 1
) (
    input  wire             from_clk,
    input  wire [WIDTH-1:0] from_word,
    input  wire             to_clk,
    output reg  [WIDTH-1:0] to_word
);
    reg [WIDTH-1:0] word_held;
    reg offer, answer;
    (* ASYNC_REG = "TRUE" *) reg offer_meta, offered;
    (* ASYNC_REG = "TRUE" *) reg answer_meta, answered;
    initial begin
        word_held = 0;
        offer = 1'b0;
        answer = 1'b0;
        offer_meta = 1'b0;
        offered = 1'b0;
        answer_meta = 1'b0;
        answered = 1'b0;
    end

    always @(posedge from_clk) begin
        {answered, answer_meta} <= {answer_meta, answer};
        if (answered == offer) {word_held, offer} <= {from_word, !offer};
    end

    always @(posedge to_clk) begin
        {offered, offer_meta} <= {offer_meta, offer};
        if (offered != answer) {to_word, answer} <= {word_held, offered};
    end
endmodule

`default_nettype wire
