// A voice with what is hard to get right.
import("stdfaust.lib");

// Notes go beyond this range, for which Faust leaves out its check of `ones`.
freq = hslider("freq", 440, 400, 500, 1);
gain = hslider("gain", 0.5, 0, 1, 0.01);
gate = button("gate");
ones = rdtable(501000, 1.0, int(freq * 1000));

level = hslider("level[midi:ctrl 20][midi:ctrl 7]", 1, 0, 1, 0.01) : si.smoo;
offset = hslider("offset", 0, 0, 1, 0.01);
hum = checkbox("hum") * 0.01 * os.osc(50);
late = checkbox("late");

// Faust fills this table for each state, from calloc().
half = rwtable(4, 0.5, 0, 0.0, 1 + int(gate));

tone = os.osc(freq) * ones * half * gain * level * en.asr(0.001, 1, 0.01, gate);
process = tone <: select2(late, _, @(24000)) + offset + hum
  : attach(_, gain : hbargraph("loudest", 0, 1));
