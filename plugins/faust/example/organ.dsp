declare name "Organ";
declare description "Three drawbars, and one echo for all the voices.";
import("stdfaust.lib");

freq = hslider("freq", 440, 20, 20000, 1);
gain = hslider("gain", 0.5, 0, 1, 0.01);
gate = button("gate");

bar(n) = hslider("h:Drawbars/Harmonic %n[unit:dB]", -6 * n, -60, 0, 0.1)
  : ba.db2linear : si.smoo;
release = hslider("Release[unit:s][scale:log]", 0.1, 0.01, 4, 0.01);

process = sum(i, 3, os.osc(freq * (i + 1)) * bar(i + 1))
  * en.asr(0.005, 0.3 * gain, release, gate);
effect = ef.echo(1, 0.3, hslider("Echo[midi:ctrl 91]", 0.2, 0, 0.9, 0.01));
