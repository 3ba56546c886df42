/**
 * Makes a member's parts and joins them up, and starts and stops it. {@code GridMember}'s constructor is the one place
 * that knows every feature.
 */
@NullMarked
package io.mapgrid.internal.member;

import org.jspecify.annotations.NullMarked;
