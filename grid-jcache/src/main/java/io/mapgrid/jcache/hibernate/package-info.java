/** Hibernate's second-level cache on the grid. */
@NullMarked
package io.mapgrid.jcache.hibernate;

import org.jspecify.annotations.NullMarked;
