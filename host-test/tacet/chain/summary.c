#include "summary.h"

#include "text.h"

#include <inttypes.h>
#include <math.h>

static void print_collector(FILE* out, const Performance* performance)
{
  const Reading* const most = &performance->meters.highest;
  fprintf(out, "  collections     %.0f (%.0f late), %.0f failed allocations\n",
          (double)most->values[METER_COLLECTIONS],
          (double)most->values[METER_LATE_COLLECTIONS],
          (double)most->values[METER_FAILED_ALLOCATIONS]);
  fprintf(
      out,
      "  heap meters     peak %.1f%% pointer, %.1f%% atomic (70%% is near the limit)\n",
      (double)most->values[METER_POINTER_HEAP],
      (double)most->values[METER_ATOMIC_HEAP]);
  fprintf(out, "  collector time  %.1f µs in the worst block",
          (double)most->values[METER_COLLECTOR_TIME]);
  if (!performance->venue.live) {
    fprintf(out, ", which lasts %.0f µs",
            1e6 * performance->venue.block / performance->venue.rate);
  }
  fputc('\n', out);
}

static void print_text(FILE* out, const Summary* summary,
                       const Performance* performance)
{
  const Venue* const venue = &performance->venue;
  const uint32_t channels = performance->chain.output.count;
  fprintf(out, "%s: %s, ", venue->live ? "Played" : summary->output,
          timecode((double)summary->frames / venue->rate).text);
  if (summary->is_midi) {
    fprintf(out, "%" PRIu64 " events, from ", summary->events);
  } else {
    fprintf(out, "%u channel%s at %g Hz, ", channels, channels == 1 ? "" : "s",
            venue->rate);
  }
  fprintf(out, "%" PRIu64 " note%s\n", performance->notes,
          performance->notes == 1 ? "" : "s");
  if (venue->live) {
    fprintf(out, "  load            %.1f%% at most, %" PRIu64 " xruns\n",
            (double)summary->peak_load, summary->xruns);
  } else {
    fprintf(out, "  speed           %.1f times real time\n", summary->speed);
  }
  if (summary->peak > 0.0f) {
    fprintf(out, "  peak            %.1f dBFS\n", 20.0 * log10((double)summary->peak));
  } else if (!summary->is_midi) {
    fputs("  peak            silence\n", out);
  }
  if (performance->meters.present) {
    print_collector(out, performance);
  }
}

static void print_field(FILE* out, const char* key, double value)
{
  fprintf(out, "\"%s\": ", key);
  write_json_number(out, value);
  fputs(", ", out);
}

static void print_plugin(FILE* out, const Instance* instance)
{
  fputs("{\"uri\": ", out);
  write_json_string(out, plugin_uri(instance_plugin(instance)));
  fputs(", \"controls\": {", out);
  const char* separator = "";
  for (uint32_t i = 0; i < instance_port_count(instance); ++i) {
    const Port* const port = instance_port(instance, i);
    if (port->type == PORT_CONTROL) {
      fputs(separator, out);
      write_json_string(out, port->symbol);
      fputs(": ", out);
      write_json_number(out, (double)port_value(port));
      separator = ", ";
    }
  }
  fputs("}}", out);
}

static void print_json(FILE* out, const Summary* summary,
                       const Performance* performance)
{
  const Chain* const chain = &performance->chain;
  fputc('{', out);
  print_field(out, "frames", (double)summary->frames);
  print_field(out, "rate", performance->venue.rate);
  print_field(out, "channels", chain->output.count);
  print_field(out, "notes", (double)performance->notes);
  print_field(out, "dropped_events", (double)chain->dropped_events);
  print_field(out, "peak", (double)summary->peak);
  print_field(out, "clipped_frames", (double)summary->clipped);
  for (Meter meter = 0; meter < METER_COUNT; ++meter) {
    print_field(out, meter_symbol(meter),
                (double)performance->meters.highest.values[meter]);
  }
  if (performance->venue.live) {
    print_field(out, "load", (double)summary->peak_load);
    print_field(out, "xruns", (double)summary->xruns);
  } else {
    print_field(out, "speed", summary->speed);
    print_field(out, "events", (double)summary->events);
    print_field(out, "latency", summary->latency);
    fprintf(out,
            "\"tail_cut\": %s, \"output\": ", summary->tail_cut ? "true" : "false");
    write_json_string(out, summary->output);
    fputs(", ", out);
  }
  fputs("\"plugins\": [", out);
  for (size_t i = 0; i < chain->count; ++i) {
    fputs(i ? ", " : "", out);
    print_plugin(out, chain->instances[i]);
  }
  fputs("]}\n", out);
}

void summary_print(FILE* out, const Summary* summary, const Performance* performance,
                   bool json)
{
  (json ? print_json : print_text)(out, summary, performance);
}
