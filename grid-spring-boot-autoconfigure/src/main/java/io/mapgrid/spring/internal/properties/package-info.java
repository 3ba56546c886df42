/**
 * Reads the {@code grid.*} keys strictly.
 *
 * <p>Boot's binder alone would drop a {@code *} or an unknown key without a word, and takes {@code myMap} and
 * {@code my_map} for one map. So each key is first matched, as it was written, against the forms that the property
 * records allow ({@code KeyForms}), and only the canonical keys reach the binder ({@code GridSettings}). Every key under
 * {@code grid} is either bound or refused, and a refusal says where the key was set. It all runs on the thread that
 * starts the context.
 */
@NullMarked
package io.mapgrid.spring.internal.properties;

import org.jspecify.annotations.NullMarked;
