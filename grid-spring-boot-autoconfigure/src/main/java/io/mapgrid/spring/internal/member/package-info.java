/**
 * Turns bound properties and beans into a member's configuration, and ties the member to its context.
 *
 * <p>The member depends on no store while it starts, so that a store may depend on anything, the member too. A store
 * is found when first needed, on the thread that needs it, and at the latest once all singletons exist. The member
 * stops after the beans that use it and before those that its stores use.
 */
@NullMarked
package io.mapgrid.spring.internal.member;

import org.jspecify.annotations.NullMarked;
