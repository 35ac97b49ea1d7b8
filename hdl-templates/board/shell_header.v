{% include "inner_notice.v" %}

`timescale 1ns / 1ps
`default_nettype none
