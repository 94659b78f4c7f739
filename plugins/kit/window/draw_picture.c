#include "arrange.h"
#include "draw.h"

#include <math.h>

/// NaN gives 0.
static double unit(float value)
{
  return fmin(fmax(value, 0.0), 1.0);
}

static void draw_upright(const Painter* painter, Box box, double x, double width)
{
  cairo_rectangle(painter->cairo, round(x - width / 2.0), box.y, width, box.height);
  cairo_fill(painter->cairo);
}

static double point_x(const TacetPicture* picture, Box plot, uint32_t index)
{
  return plot.x + plot.width * index / fmax(picture->n_points - 1.0, 1.0);
}

/// A quiet waveform is enlarged by up to 30 dB, in steps, so that it seldom jumps.
static void draw_waveform(const TacetPicture* picture, const Painter* painter, Box plot)
{
  double peak = 1.0 / 32.0;
  for (uint32_t i = 0; i < picture->n_points; ++i) {
    peak = fmax(peak, unit(picture->points[i]));
  }
  const double reach = plot.height / 2.0 / exp2(ceil(2.0 * log2(peak)) / 2.0);

  const uint32_t count = picture->n_points;
  for (uint32_t step = 0; step < 2U * count; ++step) {
    const uint32_t i = step < count ? step : 2U * count - 1U - step;
    const double height = fmax(reach * unit(picture->points[i]), 0.5);
    cairo_line_to(painter->cairo, point_x(picture, plot, i),
                  plot.y + plot.height / 2.0 + (step < count ? -height : height));
  }
  cairo_fill(painter->cairo);
}

static void draw_line(const TacetPicture* picture, const Painter* painter, Box plot)
{
  for (uint32_t i = 0; i < picture->n_points; ++i) {
    cairo_line_to(painter->cairo, point_x(picture, plot, i),
                  plot.y + plot.height * (1.0 - unit(picture->points[i])));
  }
  paint_stroke(painter, 1.6);
}

/// A label is left out if it would begin before `*free_from`.
static void draw_pin(const TacetMarker* pin, const Painter* painter, Box plot, double x,
                     double y, double* free_from)
{
  const double middle = plot.y + plot.height / 2.0;
  paint_colour(painter, ACCENT, 1.0);
  draw_upright(painter, (Box){0.0, fmin(y, middle), 0.0, fabs(y - middle)}, x, 2.0);
  paint_disc(painter, round(x), y, 3.5);

  char label[32];
  g_snprintf(label, sizeof(label), "%.5g", (double)pin->value);
  const double width = text_width(painter, SMALL_FONT, label) + 4.0;
  const double left =
      CLAMP(x - width / 2.0, plot.x - PADDING, plot.x + plot.width + PADDING - width);
  if (left >= *free_from) {
    *free_from = left + width;
    const double top = y > middle + 1.0 ? y + 3.0 : y - 3.0 - TEXT_HEIGHT;
    paint_text(painter, (Style){SMALL_FONT, TEXT, PANGO_ALIGN_CENTER, 1},
               (Box){left, top, width, TEXT_HEIGHT}, label);
  }
}

static void draw_markers(const TacetPicture* picture, const Painter* painter, Box plot,
                         bool behind)
{
  const Box tall = box_inset(plot, 0.0, -4.0);
  double free_from = 0.0;
  for (uint32_t i = 0; i < picture->n_markers; ++i) {
    const TacetMarker* const marker = &picture->markers[i];
    const double x = plot.x + plot.width * unit(marker->x);
    const double y = plot.y + plot.height * (1.0 - unit(marker->y));
    if (behind != (marker->kind == TACET_RULE || marker->kind == TACET_REGION)) {
      continue;
    }
    if (marker->kind == TACET_RULE) {
      paint_colour(painter, EDGE, 1.0);
      draw_upright(painter, tall, x, 1.0);
    } else if (marker->kind == TACET_REGION) {
      const double end = plot.x + plot.width * unit(marker->x + marker->value);
      paint_colour(painter, ACCENT, 0.13);
      draw_upright(painter, tall, (x + end) / 2.0, round(end - x));
      paint_colour(painter, ACCENT, 0.8);
      draw_upright(painter, tall, x, 1.0);
      draw_upright(painter, tall, end, 1.0);
    } else if (marker->kind == TACET_CURSOR) {
      paint_colour(painter, WARM, 1.0);
      draw_upright(painter, tall, x, 2.0);
    } else if (marker->kind == TACET_DOT) {
      paint_colour(painter, WARM, 0.35 + 0.6 * unit(marker->value));
      paint_disc(painter, x, y, 1.5 + 2.5 * unit(marker->value));
    } else if (marker->kind == TACET_PIN) {
      draw_pin(marker, painter, plot, x, y, &free_from);
    }
  }
}

void draw_picture(const TacetPicture* picture, const Painter* painter, Box box)
{
  paint_box(painter, box, 6.0, WELL_COLOUR, EDGE);
  Box plot = box_inset(box, 14.0, 12.0);
  if (!picture->n_points && !picture->n_markers) {
    paint_text(painter, (Style){BODY_FONT, DIM_TEXT, PANGO_ALIGN_CENTER, 2}, plot,
               picture->caption);
    return;
  }
  if (*picture->caption) {
    const Box line = {box.x + PADDING, box.y + 4.0, plot.width, TEXT_HEIGHT};
    paint_text(painter, (Style){.font = SMALL_FONT, .colour = DIM_TEXT}, line,
               picture->caption);
    plot.y += 16.0;
    plot.height -= 16.0;
  }

  cairo_save(painter->cairo);
  cairo_rectangle(painter->cairo, box.x + 1.0, box.y + 1.0, box.width - 2.0,
                  box.height - 2.0);
  cairo_clip(painter->cairo);
  paint_colour(painter, EDGE, 1.0);
  cairo_rectangle(painter->cairo, plot.x, plot.y + plot.height / 2.0, plot.width, 1.0);
  cairo_fill(painter->cairo);
  draw_markers(picture, painter, plot, true);
  paint_colour(painter, ACCENT, picture->kind == TACET_LINE ? 1.0 : 0.7);
  (picture->kind == TACET_LINE ? draw_line : draw_waveform)(picture, painter, plot);
  draw_markers(picture, painter, plot, false);
  cairo_restore(painter->cairo);
}
