// Drops a list of URIs as GTK's programs do: `dragger OUTERMOST_WINDOW X Y LIST`.
// It succeeds if the drop was taken.

#include <xcb/xcb.h>

#include <stdlib.h>
#include <string.h>

static xcb_connection_t* x;

static xcb_atom_t atom(const char* name)
{
  xcb_intern_atom_reply_t* const reply = xcb_intern_atom_reply(
      x, xcb_intern_atom(x, 0, (uint16_t)strlen(name), name), NULL);
  const xcb_atom_t result = reply->atom;
  free(reply);
  return result;
}

static uint32_t property(xcb_window_t window, const char* name)
{
  xcb_get_property_reply_t* const reply = xcb_get_property_reply(
      x, xcb_get_property(x, 0, window, atom(name), XCB_NONE, 0, 1), NULL);
  const uint32_t value =
      reply && reply->value_len ? *(uint32_t*)xcb_get_property_value(reply) : 0U;
  free(reply);
  return value;
}

static void send_event(xcb_window_t to, const void* event, size_t size)
{
  char bytes[32] = {0};
  xcb_send_event(x, 0, to, 0, memcpy(bytes, event, size));
  xcb_flush(x);
}

static void hand_over(const xcb_selection_request_event_t* request, const char* list)
{
  xcb_change_property(x, XCB_PROP_MODE_REPLACE, request->requestor, request->property,
                      request->target, 8, (uint32_t)strlen(list), list);
  const xcb_selection_notify_event_t done = {
      .response_type = XCB_SELECTION_NOTIFY,
      .requestor = request->requestor,
      .selection = request->selection,
      .target = request->target,
      .property =
          request->target == atom("text/uri-list") ? request->property : XCB_NONE,
  };
  send_event(request->requestor, &done, sizeof(done));
}

int main(int argc, char** argv)
{
  x = xcb_connect(NULL, NULL);
  if (argc != 5 || xcb_connection_has_error(x)) {
    return 2;
  }
  const xcb_window_t top = (xcb_window_t)strtoul(argv[1], NULL, 0);
  const xcb_window_t proxy = property(top, "XdndProxy");
  if (!proxy || property(proxy, "XdndProxy") != proxy ||
      !property(proxy, "XdndAware")) {
    return 3;
  }
  const xcb_window_t self = xcb_generate_id(x);
  xcb_create_window(x, 0, self, top, 0, 0, 1, 1, 0, 0, 0, 0, NULL);
  xcb_set_selection_owner(x, self, atom("XdndSelection"), XCB_CURRENT_TIME);

  const uint32_t place =
      (uint32_t)(strtoul(argv[2], NULL, 0) << 16U | strtoul(argv[3], NULL, 0));
  xcb_client_message_event_t message = {
      XCB_CLIENT_MESSAGE,
      32,
      0,
      top,
      atom("XdndEnter"),
      .data.data32 = {self, 5U << 24U, atom("text/uri-list")}};
  send_event(proxy, &message, sizeof(message));
  message.type = atom("XdndPosition");
  message.data.data32[2] = place;
  send_event(proxy, &message, sizeof(message));

  int status = -1;
  for (xcb_generic_event_t* event = NULL; status < 0 && (event = xcb_wait_for_event(x));
       free(event)) {
    const xcb_client_message_event_t* const answer = (const void*)event;
    if (event->response_type == XCB_SELECTION_REQUEST) {
      hand_over((const void*)event, argv[4]);
    } else if (answer->type == atom("XdndStatus") && (answer->data.data32[1] & 1U)) {
      message.type = atom("XdndDrop");
      message.data.data32[2] = XCB_CURRENT_TIME;
      send_event(proxy, &message, sizeof(message));
    } else {
      status = answer->type != atom("XdndFinished") || !(answer->data.data32[1] & 1U);
    }
  }
  return status;
}
