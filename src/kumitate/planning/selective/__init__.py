"""Selective disassembly: the procedural net, and routes to a part."""
