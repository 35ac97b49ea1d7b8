// The window is always the latest samples of the stream, and zeros stand for those before a reset.
//
// The reference moves one sample at a time, where the block moves a word.
{%- let width = block.sample.width() %}

module realloc_proof (
    input wire clk,
    input wire rst,
    input wire ce,
    input wire [LANES*WIDTH-1:0] samples,
    output wire [SPAN*WIDTH-1:0] window
);
    localparam LANES = {{ block.lanes }}, HISTORY = {{ block.history }}, WIDTH = {{ width }};
    localparam SPAN = LANES + HISTORY;

    proved_realloc dut (.clk(clk), .rst(rst), .ce(ce), .samples(samples), .window(window));

    reg [SPAN*WIDTH-1:0] taken, latest;
    integer lane;
    always @* begin
        latest = taken;
        for (lane = 0; lane < LANES; lane = lane + 1)
            latest = {samples[lane*WIDTH+:WIDTH], latest[SPAN*WIDTH-1:WIDTH]};
    end

    reg was_reset = 1'b0;
    always @(posedge clk) begin
        if (rst) was_reset <= 1'b1;
        if (rst) taken <= 0;
        else if (ce) taken <= latest;
    end

    always @* if (was_reset) assert (window == latest);
endmodule
