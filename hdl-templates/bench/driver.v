// Clocks {{ wrapper.top }} under Icarus. Each line of stimulus.hex gives one line of response.txt:
// the outputs just before the rising edge, in binary so that each X keeps its place.
`timescale 1ns / 1ps

module {{ wrapper.top }}_driver;
    reg clk = 1'b0;
    reg [{{ wrapper.inputs.row_bytes() * 8 - 1 }}:0] row, stimulus;
    wire [{{ wrapper.outputs.row_bytes() * 8 - 1 }}:0] response;
    integer stimulus_file, response_file;

    {{ wrapper.top }}_wrapper wrapper (.clk(clk), .stimulus(stimulus), .response(response));

    initial begin
        if ($test$plusargs("trace")) begin
            $dumpfile("trace.vcd");
            // Icarus passes over an element of an array whose scope it has dumped already.
{%- for element in elements %}
            $dumpvars(0, wrapper.dut.{{ element }});
{%- endfor %}
            $dumpvars(0, wrapper.dut);
        end
        stimulus_file = $fopen("stimulus.hex", "r");
        response_file = $fopen("response.txt", "w");
        while ($fscanf(stimulus_file, "%h", row) == 1) begin
            // Non-blocking, so that at time 0 the design's processes are already waiting.
            stimulus <= row;
            #5 $fdisplay(response_file, "%b", response);
            clk = 1'b1;
            #5 clk = 1'b0;
        end
        $fclose(response_file);
        $finish;
    end
endmodule

