"""The weights between cities 0 to n - 1, and the edits that a moving problem makes to them."""

cimport cython
from libc.math cimport INFINITY, fabs, trunc

from engine.core.maths cimport cos, sin
from engine.core.memory cimport Arena, address
from engine.graphs.metrics cimport (
    ATT, CEIL_2D, EUC_2D, EUC_3D, EUCLIDEAN_2D, EUCLIDEAN_3D, GEO, GEOM, HAVERSINE, MANHATTAN,
    MAXIMUM, Metric, Point, distance,
)

import math

import numpy as np

# Up to here a table stays in the cache; past it a square root is quicker than a look-up.
TABULATED_CITIES = 300
HALF_EQUATOR_KM = 20_040.0  # rounded up: no two places are further apart
KEY_BITS = 32  # an edge's key is its first city, shifted by this, and its second

METRICS = {
    "EUC_2D": EUC_2D, "EUC_3D": EUC_3D, "CEIL_2D": CEIL_2D, "ATT": ATT,
    "MAN_2D": MANHATTAN, "MAN_3D": MANHATTAN, "MAX_2D": MAXIMUM, "MAX_3D": MAXIMUM,
    "GEO": GEO, "GEOM": GEOM, "haversine": HAVERSINE, "euclidean": EUCLIDEAN_2D,
}


cdef double radians(Metric metric, double angle) noexcept nogil:
    if metric != GEO:
        return angle * 0.017453292519943295
    cdef double degrees = trunc(angle)  # GEO: degrees and minutes, and TSPLIB's short pi
    return 3.141592 * (degrees + 5.0 * (angle - degrees) / 3.0) / 180.0


cdef void lift_to_globe(Metric metric, Point* point) noexcept nogil:
    cdef double latitude = radians(metric, point.x)
    cdef double longitude = radians(metric, point.y)
    point.x = cos(latitude) * cos(longitude)
    point.y = cos(latitude) * sin(longitude)
    point.z = sin(latitude)


def _cities(values, count):
    """The values as a flat array that compiled code can index with."""
    cities = np.asarray(values, dtype=np.int64).reshape(-1)
    if cities.size and not 0 <= cities.min() <= cities.max() < count:
        raise ValueError(f"cities are numbered from 0 to {count - 1}")
    return cities.astype(np.intc)


def _keys(a, b):
    return a.astype(np.int64) << KEY_BITS | b


def _ends(keys):
    return keys >> KEY_BITS, keys & ((1 << KEY_BITS) - 1)


@cython.final
cdef class Graph:
    def __init__(self, instance, open_ends=None):
        """`open_ends` are an open route's start and end, each None if it is free."""
        self.instance_metric = instance.metric
        self.symmetric = instance.symmetric
        self.coordinates = instance.coordinates
        self.matrix = instance.matrix
        self.lacks_roads = instance.missing_roads > 0
        self.dummy = -1 if open_ends is None else instance.dimension
        fixed = list(instance.fixed_edges)
        if open_ends is not None:
            ties = [(self.dummy, open_ends[0]), (open_ends[1], self.dummy)]
            fixed[:0] = [edge for edge in ties if None not in edge]
            if self.matrix is None:
                self.coordinates = np.concatenate([self.coordinates, self.coordinates[:1]])
            else:
                self.matrix = np.pad(self.matrix, (0, 1))
        self.fixed_edges = np.array(fixed, dtype=np.intc).reshape(-1, 2)
        self.override_keys = np.empty(0, dtype=np.int64)
        self.override_values = np.empty(0)
        self.whole_weights = instance.integral
        self.place_cities()

    def copy(self, keep=None, added=None):
        """With `keep`, as after `edit_cities`."""
        cdef Graph twin = Graph.__new__(Graph)
        twin.n = self.n
        twin.instance_metric = self.instance_metric
        twin.symmetric = self.symmetric
        twin.coordinates = self.coordinates
        twin.matrix = self.matrix
        twin.fixed_edges = self.fixed_edges
        twin.override_keys = self.override_keys
        twin.override_values = self.override_values
        twin.whole_weights = self.whole_weights
        twin.lacks_roads = self.lacks_roads
        twin.dummy = self.dummy
        if keep is None:
            twin.place_cities()
        else:
            twin.edit_cities(keep, added)
        return twin

    def subgraph(self, keep):
        """A copy with only those cities. A missing road weighs as much there as here, or a length
        that was found there could pass for feasible here."""
        cdef Graph part = self.copy(keep)
        if part.no_road != self.no_road:
            part.fixed_bonus = self.fixed_bonus
            _write_weights(part, self.no_road)
        return part

    def weights(self, a, b):
        """The weight from each city of `a` to the matching one of `b`; infinite for no road."""
        tails, heads = np.broadcast_arrays(_cities(a, self.n), _cities(b, self.n))
        tails, heads = np.ascontiguousarray(tails), np.ascontiguousarray(heads)
        values = np.zeros(len(tails))
        cdef const int* tail = <int*>address(tails)
        cdef const int* head = <int*>address(heads)
        cdef double* value = <double*>address(values)
        cdef Py_ssize_t k
        for k in range(len(values)):
            if tail[k] != head[k]:
                value[k] = self.weight(tail[k], head[k])
        values[values >= self.no_road] = INFINITY
        return values

    def tour_length(self, tour):
        cities = _cities(tour, self.n)
        if len(cities) != self.n:
            raise ValueError(f"a tour has {self.n} cities, not {len(cities)}")
        return self.length(<int*>address(cities))

    def keeps_fixed_edges(self, tour):
        cities = _cities(tour, self.n)
        following = np.full(self.n, -1)
        following[cities] = np.roll(cities, -1)
        a, b = self.fixed_edges.T
        return bool(((following[a] == b) | (self.symmetric & (following[b] == a))).all())

    def special_cities(self):
        """Whether each city has a fixed or an overridden edge, or is the dummy."""
        special = np.arange(self.n) == self.dummy
        special[self.fixed_edges] = True
        special[np.concatenate(_ends(self.override_keys))] = True
        return special

    def set_weights(self, a, b, weights):
        """Overrides edges, in both directions if the graph is symmetric. The last word counts.

        An infinite weight takes the road away.
        """
        a, b = _cities(a, self.n), _cities(b, self.n)
        values = np.asarray(weights, dtype=np.double).reshape(-1)
        if not len(a) == len(b) == len(values) or (a == b).any() or not (values > -INFINITY).all():
            raise ValueError("each edge needs two different cities and a weight")
        keys = _keys(a, b)
        if self.symmetric:
            keys = np.column_stack([keys, _keys(b, a)]).reshape(-1)
            values = np.repeat(values, 2)
        keys = np.concatenate([self.override_keys, keys])[::-1]
        self.override_keys, latest = np.unique(keys, return_index=True)
        self.override_values = np.concatenate([self.override_values, values])[::-1][latest]
        self.apply_overrides()

    def clear_weights(self):
        """Takes back every override."""
        if self.table is not self.matrix:
            edges = _ends(self.override_keys)
            self.table[edges] = np.minimum(self.matrix[edges], self.no_road)
        self.override_keys = self.override_keys[:0]
        self.override_values = self.override_values[:0]
        self.apply_overrides()

    def edit_cities(self, keep, added=None):
        """Keeps the cities `keep`, renumbered in that order, and appends coordinates.

        Overrides and fixed edges between kept cities survive. A tour that is fixed whole is
        opened at its last edge to let new cities in. The dummy must be among those kept.
        """
        keep = _cities(keep, self.n)
        adding = 0 if added is None else len(added)
        if adding and self.coordinates is None:
            raise ValueError("cities cannot be added to a matrix: they have no coordinates")
        if len(keep) + adding == 0:
            raise ValueError("at least one city must remain")
        if self.coordinates is None:
            self.matrix = self.matrix[np.ix_(keep, keep)]
        else:
            rows = [self.coordinates[keep], added] if adding else [self.coordinates[keep]]
            self.coordinates = np.concatenate(rows, dtype=np.double)
        renumbered = np.full(self.n, -1, dtype=np.intc)
        renumbered[keep] = np.arange(len(keep))
        if self.dummy >= 0:
            self.dummy = renumbered[self.dummy]

        fixed = renumbered[self.fixed_edges]
        fixed = fixed[(fixed >= 0).all(axis=1)]
        self.fixed_edges = fixed[: self.n - 1] if adding else fixed

        a, b = _ends(self.override_keys)
        a, b = renumbered[a], renumbered[b]
        kept = (a >= 0) & (b >= 0)
        self.override_keys, order = np.unique(_keys(a[kept], b[kept]), return_index=True)
        self.override_values = self.override_values[kept][order]
        self.place_cities()

    cdef double length(self, const int* tour) noexcept nogil:
        """Neumaier's compensated sum, so that a length does not depend on where the tour starts.

        Infinite if a fixed edge is missing.
        """
        cdef double total = 0, lost = 0, weight, grown
        cdef int k, previous = tour[self.n - 1], kept = 0
        if self.n == 1:
            return 0
        for k in range(self.n):
            weight = self.weight(previous, tour[k])
            grown = total + weight
            if fabs(total) >= fabs(weight):
                lost += (total - grown) + weight
            else:
                lost += (weight - grown) + total
            total = grown
            if self.fixed_count:
                kept += self.is_fixed(previous, tour[k])
            previous = tour[k]
        return total + lost if kept >= self.fixed_count else INFINITY

    cdef place_cities(self):
        self.city_buffers = Arena()
        self.edges.dummy = self.dummy
        if self.coordinates is None:
            self.edges.n = self.n = len(self.matrix)
            roads = self.matrix < INFINITY if self.lacks_roads else True
            self.weight_range = (self.matrix.min(), self.matrix.max(where=roads, initial=0))
        else:
            self.edges.n = self.n = len(self.coordinates)
            self.place_points()
        self.table = self.matrix

        self.fixed = self.city_buffers.copy_ints(np.full(2 * self.n, -1))
        self.fixed_count = len(self.fixed_edges)
        cdef int a, b
        for a, b in self.fixed_edges.tolist():
            if self.symmetric:
                self.fixed[2 * a + (self.fixed[2 * a] >= 0)] = b
                self.fixed[2 * b + (self.fixed[2 * b] >= 0)] = a
            else:
                self.fixed[2 * a + 1] = b
                self.fixed[2 * b] = a
        if self.dummy >= 0:
            self.free_ends = (self.fixed[2 * self.dummy] < 0) + (self.fixed[2 * self.dummy + 1] < 0)
        self.apply_overrides()

    cdef place_points(self):
        axes = self.coordinates.shape[1]
        padded = np.zeros((self.n, 3))
        padded[:, :axes] = self.coordinates
        cdef Point* points = <Point*>self.city_buffers.copy_doubles(padded)
        cdef Metric metric = METRICS[self.instance_metric]
        if metric == EUCLIDEAN_2D and axes == 3:
            metric = EUCLIDEAN_3D
        self.edges.points = points
        self.edges.metric = metric

        cdef int a, b
        if metric in (GEO, GEOM, HAVERSINE):
            for a in range(self.n):
                lift_to_globe(metric, &points[a])
            self.weight_range = (0.0, HALF_EQUATOR_KM * (1000 if metric == GEOM else 1))
        else:
            self.weight_range = (0.0, np.ptp(padded, axis=0).sum() + self.whole_weights)

        self.matrix = np.zeros((self.n, self.n)) if self.n <= TABULATED_CITIES else None
        if self.matrix is None:
            return
        cdef double* table = <double*>address(self.matrix)
        for a in range(self.n):
            for b in range(a):
                table[a * self.n + b] = distance(metric, &points[a], &points[b])
                table[b * self.n + a] = table[a * self.n + b]
        if self.dummy >= 0:
            self.matrix[self.dummy] = self.matrix[:, self.dummy] = 0

    cdef apply_overrides(self):
        roads = self.override_values[self.override_values < INFINITY]
        low, high = self.weight_range
        low, high = roads.min(initial=low), roads.max(initial=high)
        self.integral = self.whole_weights and np.array_equal(roads, np.floor(roads))
        cdef double no_road = INFINITY
        if self.lacks_roads or len(roads) < len(self.override_values):
            # The range holds 0. A power of two seldom changes, and adds no digits to a sum.
            high = no_road = math.ldexp(4, math.frexp(self.n * (high - low))[1])
        self.fixed_bonus = (5 * (high - low) or 1.0) if self.fixed_count else 0.0
        _write_weights(self, no_road)


cdef _write_weights(Graph graph, double no_road):
    """Puts the overrides, and that weight for each missing road, where searches read them."""
    cdef double earlier = graph.no_road
    graph.no_road = no_road
    values = np.minimum(graph.override_values, no_road)
    a, b = _ends(graph.override_keys)
    graph.override_buffers = Arena()
    graph.edges.first = NULL
    if len(values) and graph.matrix is None:
        starts = np.searchsorted(a, np.arange(graph.n + 1))
        graph.edges.first = graph.override_buffers.copy_ints(starts)
        graph.edges.other = graph.override_buffers.copy_ints(b)
        graph.edges.override = graph.override_buffers.copy_doubles(values)
    elif len(values) or graph.lacks_roads:
        if graph.table is graph.matrix or (graph.lacks_roads and no_road != earlier):
            graph.table = np.minimum(graph.matrix, no_road)
        graph.table[a, b] = values
    graph.edges.table = NULL if graph.table is None else <double*>address(graph.table)
