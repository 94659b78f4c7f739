#include "plot.h"

#include "chain/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// Whole pixels and relative moves keep the file small.
enum {
  STEP = 2, ///< Pixels per point
  POINTS = 380,
  LEFT = 64,
  RIGHT = LEFT + POINTS * STEP,
  WIDTH = RIGHT + 24,
  PANEL_HEIGHT = 100,
  PANEL_PITCH = PANEL_HEIGHT + 38,
  FIRST_PANEL = 62,
};

#define INK "#24292f"
#define GRID "#d8dee4"
#define BLUE "#0969da"
#define GREEN "#1a7f37"
#define ORANGE "#bc4c00"
#define RED "#cf222e"

typedef struct {
  FILE* out;
  Column points[POINTS];
  double seconds;
  int top; ///< Of the panel being drawn
} Plot;

/// The y of a height from 0 to 1 in the current panel.
static int y_of(const Plot* plot, double height)
{
  return plot->top + (int)lround(PANEL_HEIGHT * (1.0 - fmin(fmax(height, 0.0), 1.0)));
}

/// The least of 1, 2, 5, 10, 20... times `unit` that reaches `value`.
static double round_up(double value, double unit)
{
  static const double factors[] = {2.0, 2.5, 2.0};
  for (size_t i = 0; unit < value; ++i) {
    unit *= factors[i % 3];
  }
  return unit;
}

static void draw_title(const Plot* plot, const char* title)
{
  fprintf(plot->out, "<text x='%d' y='%d' font-weight='bold'>%s</text>\n", LEFT,
          plot->top - 8, title);
}

static void draw_level(const Plot* plot, double height, double value, const char* unit)
{
  const int y = y_of(plot, height);
  fprintf(plot->out,
          "<path d='M%d %dH%d' stroke='" GRID "'/>"
          "<text x='%d' y='%d' text-anchor='end'>%g%s</text>\n",
          LEFT, y, RIGHT, LEFT - 6, y + 4, value, unit);
}

/// Starts the line of notes at the panel's top right.
static void begin_notes(const Plot* plot)
{
  fprintf(plot->out, "<text x='%d' y='%d' text-anchor='end'>", RIGHT, plot->top - 8);
}

/// Draws a point's width at each of `ys`, going right or (with -STEP) left.
static void draw_steps(const Plot* plot, const int* ys, int step)
{
  const int stride = step > 0 ? 1 : -1;
  int run = 0;
  for (int n = 0, i = step > 0 ? 0 : POINTS - 1; n < POINTS; ++n, i += stride) {
    if (n && ys[i] != ys[i - stride]) {
      fprintf(plot->out, "h%dv%d", run, ys[i] - ys[i - stride]);
      run = 0;
    }
    run += step;
  }
  fprintf(plot->out, "h%d", run);
}

static void draw_waveform(const Plot* plot, const Summary* summary)
{
  const double scale = round_up((double)summary->peak, 0.1);
  int highs[POINTS];
  int lows[POINTS];
  for (int i = 0; i < POINTS; ++i) {
    highs[i] = y_of(plot, 0.5 + 0.5 * (double)plot->points[i].high / scale);
    lows[i] = y_of(plot, 0.5 + 0.5 * (double)plot->points[i].low / scale);
  }
  draw_title(plot, "Waveform");
  for (int i = -1; i <= 1; ++i) {
    draw_level(plot, 0.5 + 0.5 * i, i * scale, "");
  }
  fprintf(plot->out, "<path id='waveform' fill='" BLUE "' d='M%d %d", LEFT, highs[0]);
  draw_steps(plot, highs, STEP);
  fprintf(plot->out, "V%d", lows[POINTS - 1]);
  draw_steps(plot, lows, -STEP);
  fputs("z'/>\n", plot->out);
  if (summary->peak > 0.0f) {
    begin_notes(plot);
    fprintf(plot->out, "peak %.1f dBFS</text>\n", 20.0 * log10((double)summary->peak));
  }
}

static void draw_heap(const Plot* plot, Meter meter, double scale, const char* colour)
{
  int ys[POINTS];
  for (int i = 0; i < POINTS; ++i) {
    ys[i] = y_of(plot, (double)plot->points[i].most.values[meter] / scale);
  }
  fprintf(plot->out,
          "<path id='%s' fill='none' stroke='%s' stroke-width='1.5' d='M%d %d",
          meter_symbol(meter), colour, LEFT, ys[0]);
  draw_steps(plot, ys, STEP);
  fputs("'/>\n", plot->out);
}

/// Marks along the panel's foot the points at which a counter rose.
static void draw_marks(const Plot* plot, Meter meter, const char* colour)
{
  fprintf(plot->out, "<path id='%s' stroke='%s' d='M%d %d", meter_symbol(meter), colour,
          LEFT, plot->top + PANEL_HEIGHT + 9);
  float before = 0.0f;
  for (int i = 0, marked = 0; i < POINTS; ++i) {
    if (plot->points[i].most.values[meter] > before) {
      before = plot->points[i].most.values[meter];
      fprintf(plot->out, "m%d-7v7", (i - marked) * STEP);
      marked = i;
    }
  }
  fputs("'/>\n", plot->out);
}

static void draw_heaps(const Plot* plot, const Reading* most)
{
  const double pointer = (double)most->values[METER_POINTER_HEAP];
  const double atomic = (double)most->values[METER_ATOMIC_HEAP];
  const double scale = round_up(fmax(pointer, atomic), 1.0);
  draw_title(plot, "Heap meters (70% is near the limit)");
  for (int i = 0; i <= 2; ++i) {
    draw_level(plot, 0.5 * i, 0.5 * i * scale, "%");
  }
  draw_heap(plot, METER_ATOMIC_HEAP, scale, ORANGE);
  draw_heap(plot, METER_POINTER_HEAP, scale, GREEN);
  draw_marks(plot, METER_COLLECTIONS, INK);
  draw_marks(plot, METER_LATE_COLLECTIONS, RED);
  begin_notes(plot);
  fprintf(plot->out,
          "<tspan fill='" GREEN "'>pointer heap</tspan>, <tspan fill='" ORANGE
          "'>atomic heap</tspan>; marked below: %.0f collections, <tspan fill='" RED
          "'>%.0f late</tspan></text>\n",
          (double)most->values[METER_COLLECTIONS],
          (double)most->values[METER_LATE_COLLECTIONS]);
}

// The scale is logarithmic, since the deadline is far above the usual cost.
static void draw_times(const Plot* plot, const Reading* most, const Venue* venue)
{
  const double worst = (double)most->values[METER_COLLECTOR_TIME];
  const double deadline = 1e6 * venue->block / venue->rate;
  const double floor_time = 0.1;
  const int decades = (int)ceil(log10(fmax(worst, deadline) / floor_time));
  draw_title(plot, "Collector time per block");
  for (int i = 0; i <= decades; ++i) {
    const double time = floor_time * pow(10.0, i);
    draw_level(plot, (double)i / decades, i < 4 ? time : time / 1e3,
               i < 4 ? " µs" : " ms");
  }
  int ys[POINTS];
  for (int i = 0; i < POINTS; ++i) {
    const double time = (double)plot->points[i].most.values[METER_COLLECTOR_TIME];
    ys[i] = y_of(plot, log10(fmax(time / floor_time, 1.0)) / decades);
  }
  fprintf(plot->out, "<path id='collector_time' fill='" BLUE "' d='M%d %dV%d", LEFT,
          y_of(plot, 0.0), ys[0]);
  draw_steps(plot, ys, STEP);
  fprintf(plot->out,
          "V%dz'/>\n<path id='deadline' stroke='" RED
          "' stroke-dasharray='6 3' d='M%d %dH%d'/>\n",
          y_of(plot, 0.0), LEFT, y_of(plot, log10(deadline / floor_time) / decades),
          RIGHT);
  begin_notes(plot);
  fprintf(plot->out,
          "worst %.1f µs; <tspan fill='" RED "'>deadline %.0f µs</tspan></text>\n",
          worst, deadline);
}

static void draw_time_axis(const Plot* plot)
{
  const double unit = plot->seconds > 600.0 ? 60.0 : 1.0;
  const double span = plot->seconds / unit;
  const double step = round_up(span / 10.0, 0.001);
  const int y = plot->top + PANEL_HEIGHT;
  for (int i = 0; i * step <= span; ++i) {
    const long x = LEFT + lround((RIGHT - LEFT) * i * step / span);
    fprintf(plot->out,
            "<path d='M%ld %dv5' stroke='" INK "'/>"
            "<text x='%ld' y='%d' text-anchor='middle'>%g %s</text>\n",
            x, y, x, y + 18, i * step, unit > 1.0 ? "min" : "s");
  }
}

static void draw_heading(const Plot* plot, const Request* request,
                         const Performance* performance, int height)
{
  fprintf(plot->out,
          "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' "
          "viewBox='0 0 %d %d' font-family='sans-serif' font-size='12' fill='" INK
          "'>\n"
          "<rect width='100%%' height='100%%' fill='#fff'/>\n"
          "<text x='%d' y='26' font-size='15'>",
          WIDTH, height, WIDTH, height, LEFT);
  const char* const input = request->midi ? request->midi : request->audio;
  if (input) {
    const char* const slash = strrchr(input, '/');
    write_xml_text(plot->out, slash ? slash + 1 : input);
  }
  for (size_t i = 0; i < performance->chain.count; ++i) {
    fputs(i || input ? " → " : "", plot->out);
    write_xml_text(plot->out, instance_name(performance->chain.instances[i]));
  }
  fprintf(plot->out, ", %g Hz, blocks of %u</text>\n", performance->venue.rate,
          performance->venue.block);
}

static void draw(Plot* plot, const Request* request, const Performance* performance,
                 const Summary* summary)
{
  const Meters* const meters = &performance->meters;
  draw_heading(plot, request, performance,
               FIRST_PANEL + (meters->present ? 3 : 1) * PANEL_PITCH - 8);
  draw_waveform(plot, summary);
  if (meters->present) {
    plot->top += PANEL_PITCH;
    draw_heaps(plot, &meters->highest);
    plot->top += PANEL_PITCH;
    draw_times(plot, &meters->highest, &performance->venue);
  }
  draw_time_axis(plot);
  fputs("</svg>\n", plot->out);
}

bool plot_write(Draft* draft, const Trace* trace, const Request* request,
                const Performance* performance, const Summary* summary, Error* error)
{
  char* text = NULL;
  size_t size = 0;
  const uint64_t frames = trace->frames;
  Plot plot = {.out = open_memstream(&text, &size),
               .seconds = (double)(frames ? frames : 1) / performance->venue.rate,
               .top = FIRST_PANEL};
  if (!plot.out) {
    return fail_memory(error);
  }
  for (uint64_t i = 0; i < POINTS && frames; ++i) {
    plot.points[i] = trace_span(trace, frames * i / POINTS, frames * (i + 1) / POINTS);
  }
  draw(&plot, request, performance, summary);

  const bool written =
      (!fclose(plot.out) || fail_memory(error)) &&
      (draft_write(draft, text, size) || fail_file(error, "write", draft->name));
  free(text);
  return written && draft_sync(draft, error);
}
