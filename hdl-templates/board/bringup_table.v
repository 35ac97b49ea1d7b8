reg [102:0] fields;
always @(*) begin
    case (row)
        // op, step, levels, length, data, mask, expected, limit_ms, failure
{%- for row in rows %}
        // {{ row.remark }}
        {% if loop.last %}default{% else %}7'd{{ loop.index0 }}{% endif %}: fields = {Op${{ "{:?}"|format(row.op) }}, 8'd{{ row.step.code() }}, 5'b{{ "{:05b}"|format(row.levels) }}, 3'd{{ row.bytes.len() }}, 32'h{{ "{:08X}"|format(row.data()) }}, 16'h{{ "{:04X}"|format(row.mask) }}, 16'h{{ "{:04X}"|format(row.expected) }}, 12'd{{ row.limit_ms }}, 8'd{{ row.failure_code() }}};
{%- endfor %}
    endcase
    {op, step, levels, length, data, mask, expected, limit_ms, failure} = fields;
end
