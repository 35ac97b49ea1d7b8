// Puts {{ top }} behind three pins, so that it can be placed and routed with all its logic alive.
// Each of its ports meets a register directly, and no path here is longer than one gate.
module {{ top }}_pins (
    input wire clk,
    input wire serial_in,
    output wire serial_out
);
    reg [{{ inputs.row_bytes() * 8 - 1 }}:0] input_ports;
    wire [{{ outputs.row_bytes() * 8 - 1 }}:0] response;
    reg [{{ outputs.row_bytes() * 8 - 1 }}:0] output_ports;
    reg [{{ outputs.row_bytes() * 8 - 1 }}:0] signature;

    {{ top }}_wrapper core (.clk(clk), .stimulus(input_ports), .response(response));

    always @(posedge clk) begin
        // The stages of a plain shift register would be merged with the core's input registers.
        input_ports <= input_ports ^ {input_ports[{{ inputs.row_bytes() * 8 - 2 }}:0], serial_in};
        output_ports <= response;
        signature <= output_ports ^ (signature << 1);
    end

    assign serial_out = signature[{{ outputs.row_bytes() * 8 - 1 }}];
endmodule
