// Module {{ name }}_bringup_{{ part }}
//
// {{ purpose }}
//
// A part of {{ name }}_bringup, written in rust-hdl. A register X has the input X_d and the output X_q.
//
{% include "inner_notice.v" %}

`timescale 1ns / 1ps
`default_nettype none

{{ verilog }}

`default_nettype wire
