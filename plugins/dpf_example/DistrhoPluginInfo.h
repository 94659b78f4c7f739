// What DPF asks of every plugin. Tacet adds nothing here.

#ifndef DISTRHO_PLUGIN_INFO_H_INCLUDED
#define DISTRHO_PLUGIN_INFO_H_INCLUDED

#define DISTRHO_PLUGIN_BRAND "Tacet"
#define DISTRHO_PLUGIN_NAME "Harp"
#define DISTRHO_PLUGIN_URI "urn:example:harp"
#define DISTRHO_PLUGIN_CLAP_ID "org.example.harp"

#define DISTRHO_PLUGIN_IS_RT_SAFE 1
#define DISTRHO_PLUGIN_IS_SYNTH 1
#define DISTRHO_PLUGIN_NUM_INPUTS 0
#define DISTRHO_PLUGIN_NUM_OUTPUTS 1

#endif
