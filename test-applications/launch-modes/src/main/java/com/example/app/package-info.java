/** The main class, apart from the packages that it scans. */
@NullMarked
package com.example.app;

import org.jspecify.annotations.NullMarked;
