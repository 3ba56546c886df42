/** Only the names under which release 0.1 sends some objects. Members of two releases must find the same class by each. */
@NullMarked
package io.mapgrid.internal.map;

import org.jspecify.annotations.NullMarked;
