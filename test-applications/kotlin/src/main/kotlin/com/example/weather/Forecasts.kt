package com.example.weather

import java.util.concurrent.atomic.AtomicInteger
import kotlinx.coroutines.delay
import kotlinx.coroutines.flow.Flow
import kotlinx.coroutines.flow.flow
import kotlinx.coroutines.reactor.awaitSingle
import org.springframework.cache.annotation.CacheEvict
import org.springframework.cache.annotation.Cacheable
import org.springframework.stereotype.Service
import reactor.core.publisher.Mono
import reactor.core.scheduler.Schedulers

sealed interface Sky {
    object Clear : Sky

    data class Rain(val millimetres: Double) : Sky
}

data class Forecast(val run: Int, val sky: Sky, val range: Pair<Int, Int>, val warnings: List<String> = emptyList()) {
    val summary by lazy { "${range.first} to ${range.second}" }
}

/** Each result says which run of a method made it. */
@Service
class Forecasts {
    private val runs = AtomicInteger()

    fun runs() = runs.get()

    @Cacheable("forecasts")
    suspend fun of(city: String, day: Int): Forecast {
        delay(1)
        return Forecast(runs.incrementAndGet(), if (day == 0) Sky.Clear else Sky.Rain(1.5), 3 to 9)
    }

    @Cacheable("temperatures", key = "#city", sync = true)
    suspend fun temperature(city: String, measure: suspend () -> Int?): Int? {
        runs.incrementAndGet()
        return measure()
    }

    @Cacheable("hours")
    fun hours(city: String): Flow<Int> = flow { repeat(2) { emit(runs.incrementAndGet()) } }

    /** Ends on one of Reactor's threads, as a call of a reactive client does. */
    @CacheEvict("temperatures", key = "#city")
    suspend fun forget(city: String) {
        Mono.just(city).publishOn(Schedulers.parallel()).awaitSingle()
    }
}
