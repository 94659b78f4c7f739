// An effect with what is hard to get right.
import("stdfaust.lib");

scale = hslider("scale[scale:log][midi:ctrl 20 2]", 1, 0.01, 1, 0.01);
divisor = hslider("divisor", 1, 0, 1, 0.01);

// Its table depends on the sample rate.
tone = rdtable(1 << 17, sin(2 * ma.PI * (ba.time * 1000 % ma.SR) / ma.SR), ba.time % ma.SR);

process = (*(scale / divisor) : + ~ *(0.5)), attach(tone, scale : hbargraph("meter", 0, 0.5));
