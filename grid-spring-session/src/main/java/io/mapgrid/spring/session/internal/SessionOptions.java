package io.mapgrid.spring.session.internal;

import org.springframework.session.FlushMode;
import org.springframework.session.SaveMode;
import org.springframework.session.SessionIdGenerator;

/** @param timeout that of a new session in milliseconds, negative for none */
record SessionOptions(long timeout, FlushMode flushMode, SaveMode saveMode, SessionIdGenerator ids) {}
