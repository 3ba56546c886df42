package io.mapgrid.jcache.hibernate;

import org.springframework.boot.SpringBootConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;

/** An application with nothing but entities. */
@SpringBootConfiguration
@EnableAutoConfiguration
class Library {

    static final String CACHE_ON = "spring.jpa.properties.hibernate.cache.region.factory_class=mapgrid";
}
