/** What both the configuration and the engine know of the names of maps and stores. */
@NullMarked
package io.mapgrid.internal.names;

import org.jspecify.annotations.NullMarked;
