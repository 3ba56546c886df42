/**
 * Repositories, on Spring Data Commons. Every query becomes a predicate of the grid's, sorted and limited on the owners.
 * A method is checked when its repository is made, and everything runs on the caller's thread.
 */
@NullMarked
package io.mapgrid.spring.internal.data;

import org.jspecify.annotations.NullMarked;
