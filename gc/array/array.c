#include <tacet/alloc.h>
#include <tacet/array.h>
#include <tacet/barrier.h>

#include <assert.h>
#include <stdalign.h>
#include <stdint.h>
#include <string.h>

#define FANOUT_BITS 5U
#define FANOUT (1U << FANOUT_BITS)
#define HEADER_LINKS 30U

/// Leads to a node or a piece, or is null where nothing has been written.
///
/// A link that points one byte into its target owns it, and an array may change in
/// place whatever it reaches through owning links alone. So sharing needs neither
/// counts nor any mark on what is shared.
typedef char* Link;

struct TacetArray {
  size_t length;
  uint16_t element_size;
  uint16_t per_piece;
  uint8_t levels; ///< Of nodes between the header and the pieces.
  Link links[HEADER_LINKS];
};

static_assert(sizeof(TacetArray) <= TACET_ARRAY_NODE_SIZE, "The header is a node");
static_assert(FANOUT * sizeof(Link) <= TACET_ARRAY_NODE_SIZE, "The links fit a node");

static const alignas(TACET_GRANULE) char unwritten_piece[TACET_ARRAY_PIECE_SIZE] = {0};

static size_t owns(const char* link)
{
  return (uintptr_t)link & 1U;
}

static void* target_of(Link link)
{
  return link ? link - owns(link) : NULL;
}

static size_t divide_up(size_t dividend, size_t divisor)
{
  return dividend / divisor + (dividend % divisor != 0U);
}

/// Returns the cost of an array, and the number of levels of nodes below its header.
static TacetArrayCost plan(size_t length, size_t element_size, uint8_t* levels)
{
  const TacetArrayCost impossible = {SIZE_MAX, SIZE_MAX};
  if (!element_size || element_size > TACET_ARRAY_PIECE_SIZE) {
    return impossible;
  }

  TacetArrayCost cost = {divide_up(length, TACET_ARRAY_PIECE_SIZE / element_size), 1U};
  if (cost.pieces > TACET_MAX_SPACE_BYTES / TACET_ARRAY_PIECE_SIZE) {
    return impossible;
  }

  *levels = 0U;
  for (size_t width = cost.pieces; width > HEADER_LINKS; ++*levels) {
    width = divide_up(width, FANOUT);
    cost.nodes += width;
  }
  return cost;
}

/// Returns which link leads to `piece`, in a node with `levels` of nodes below it.
static size_t branch(size_t piece, unsigned levels)
{
  return (piece >> (levels * FANOUT_BITS)) % FANOUT;
}

/// Stores in `to` links that lead where those in `from` do, but own nothing.
static void share_links(TacetHeap* heap, Link* to, const Link* from, size_t count)
{
  for (size_t i = 0U; i < count; ++i) {
    char* const target = target_of(from[i]);
    if (to[i] != target) {
      TACET_STORE(heap, to[i], target);
    }
  }
}

/// Makes `link` own a node, copying the one that it shares. Returns that, or null.
static Link* own_node(TacetHeap* heap, Link* link)
{
  if (!owns(*link)) {
    Link* const node = tacet_alloc(heap, TACET_ARRAY_NODE_SIZE);
    if (!node) {
      return NULL;
    }
    if (*link) {
      share_links(heap, node, target_of(*link), FANOUT);
    }
    TACET_STORE(heap, *link, (char*)node + 1);
  }
  return target_of(*link);
}

/// Makes `link` own a piece, copying the one that it shares. Returns that, or null.
static char* own_piece(TacetHeap* heap, Link* link)
{
  if (!owns(*link)) {
    char* const piece = tacet_alloc_atomic(heap, TACET_ARRAY_PIECE_SIZE);
    if (!piece) {
      return NULL;
    }
    if (*link) {
      memcpy(piece, *link, TACET_ARRAY_PIECE_SIZE);
    }
    TACET_STORE(heap, *link, piece + 1);
  }
  return target_of(*link);
}

static char* writable_piece(TacetHeap* heap, TacetArray* array, size_t piece)
{
  Link* links = array->links;
  for (unsigned levels = array->levels; links && levels; --levels) {
    links = own_node(heap, &links[branch(piece, levels)]);
  }
  return links ? own_piece(heap, &links[branch(piece, 0U)]) : NULL;
}

static const char* readable_piece(const TacetArray* array, size_t piece)
{
  const Link* links = array->links;
  for (unsigned levels = array->levels; links && levels; --levels) {
    links = target_of(links[branch(piece, levels)]);
  }
  const char* const found = links ? target_of(links[branch(piece, 0U)]) : NULL;
  return found ? found : unwritten_piece;
}

/// Returns where the element at `index` is in its piece, and reports its span.
static size_t locate(const TacetArray* array, size_t index, size_t* span)
{
  const size_t before = index % array->per_piece;
  if (span) {
    const size_t in_piece = array->per_piece - before;
    const size_t in_array = array->length - index;
    *span = in_piece < in_array ? in_piece : in_array;
  }
  return before * array->element_size;
}

static void* no_element(size_t* span)
{
  if (span) {
    *span = 0U;
  }
  return NULL;
}

TacetArrayCost tacet_array_cost(size_t length, size_t element_size)
{
  uint8_t levels = 0U;
  return plan(length, element_size, &levels);
}

TacetArray* tacet_array_new_sparse(TacetHeap* heap, size_t length, size_t element_size)
{
  uint8_t levels = 0U;
  if (plan(length, element_size, &levels).nodes == SIZE_MAX) {
    return NULL;
  }

  TacetArray* const array = tacet_alloc(heap, TACET_ARRAY_NODE_SIZE);
  if (array) {
    array->length = length;
    array->element_size = (uint16_t)element_size;
    array->per_piece = (uint16_t)(TACET_ARRAY_PIECE_SIZE / element_size);
    array->levels = levels;
  }
  return array;
}

TacetArray* tacet_array_new(TacetHeap* heap, size_t length, size_t element_size)
{
  // Half an array would be garbage that fills the heap, at a collection each time.
  const TacetArrayCost cost = tacet_array_cost(length, element_size);
  if (cost.nodes == SIZE_MAX ||
      !tacet_make_room(heap, TACET_ATOMIC_SPACE, TACET_ARRAY_PIECE_SIZE, cost.pieces) ||
      !tacet_make_room(heap, TACET_POINTER_SPACE, TACET_ARRAY_NODE_SIZE, cost.nodes)) {
    return NULL;
  }
  TacetArray* const array = tacet_array_new_sparse(heap, length, element_size);
  for (size_t piece = 0U; array && piece < cost.pieces; ++piece) {
    if (!writable_piece(heap, array, piece)) {
      return NULL;
    }
  }
  return array;
}

TacetArray* tacet_array_copy(TacetHeap* heap, TacetArray* array)
{
  TacetArray* const copy =
      tacet_array_new_sparse(heap, array->length, array->element_size);
  if (copy) {
    share_links(heap, copy->links, array->links, HEADER_LINKS);
    share_links(heap, array->links, array->links, HEADER_LINKS);
  }
  return copy;
}

size_t tacet_array_length(const TacetArray* array)
{
  return array->length;
}

const void* tacet_array_read(const TacetArray* array, size_t index, size_t* span)
{
  if (index >= array->length) {
    return no_element(span);
  }
  return readable_piece(array, index / array->per_piece) + locate(array, index, span);
}

void* tacet_array_write(TacetHeap* heap, TacetArray* array, size_t index, size_t* span)
{
  char* const piece = index < array->length
                          ? writable_piece(heap, array, index / array->per_piece)
                          : NULL;
  return piece ? piece + locate(array, index, span) : no_element(span);
}
