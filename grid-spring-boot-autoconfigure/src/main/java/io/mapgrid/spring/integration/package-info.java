/** Spring Integration's locks, and so its leader election, over {@link io.mapgrid.Grid#getLock}. */
@NullMarked
package io.mapgrid.spring.integration;

import org.jspecify.annotations.NullMarked;
