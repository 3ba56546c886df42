/** Spring Data repositories over maps. They are thread-safe, and run callbacks on the caller's thread. */
@NullMarked
package io.mapgrid.spring.data;

import org.jspecify.annotations.NullMarked;
