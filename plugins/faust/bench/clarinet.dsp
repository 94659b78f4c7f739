// A large voice: the waveguide of Faust's library.
import("stdfaust.lib");

process = pm.clarinet_ui_MIDI <: _, _;
