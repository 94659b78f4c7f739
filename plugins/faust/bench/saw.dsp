// A small voice: two sawtooth waves through a filter.
import("stdfaust.lib");

freq = hslider("freq", 440, 20, 20000, 1);
gain = hslider("gain", 0.5, 0, 1, 0.01);
gate = button("gate");
cutoff = hslider("cutoff", 2000, 100, 10000, 1);

process = os.sawtooth(freq) + os.sawtooth(freq * 1.005) : fi.resonlp(cutoff, 2, 0.1)
  * en.adsr(0.01, 0.2, 0.6, 0.2, gate) * gain <: _, _;
