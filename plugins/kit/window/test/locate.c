// Prints where a window's parts are: `locate PLUGIN.ttl URI`.

#include "../arrange.h"

#include <stdio.h>

static void print(const char* name, const char* part, Box box)
{
  printf("%s%s %.0f %.0f %.0f %.0f\n", name, part, box.x, box.y, box.width, box.height);
}

int main(int argc, char** argv)
{
  Face face;
  if (argc != 3 || !face_read(&face, argv[1], argv[2])) {
    return 1;
  }
  Painter painter;
  painter_init(&painter, 1.0);
  arrange(&face, &painter);
  print("whole", "", face.whole);
  print("picture", "", face.picture_box);
  for (Widget* widget = face.widgets; widget < face.widgets + face.n_widgets;
       ++widget) {
    print(widget->key, "", widget->kind == FILE_FIELD ? widget->box : body_box(widget));
    if (widget->kind == MENU) {
      face.menu = widget;
      print(widget->key, ".last", item_box(&face, widget->scale.n_points - 1U));
    }
  }
  painter_free(&painter);
  face_free(&face);
  return 0;
}
