package com.example.weather

import io.mapgrid.spring.test.AutoConfigureGrid
import io.mapgrid.spring.test.GridTestCluster
import kotlinx.coroutines.CompletableDeferred
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.async
import kotlinx.coroutines.awaitAll
import kotlinx.coroutines.awaitCancellation
import kotlinx.coroutines.cancelAndJoin
import kotlinx.coroutines.delay
import kotlinx.coroutines.flow.toList
import kotlinx.coroutines.future.await
import kotlinx.coroutines.launch
import kotlinx.coroutines.runBlocking
import org.assertj.core.api.Assertions.assertThat
import org.junit.jupiter.api.Test
import org.junit.jupiter.api.Timeout
import org.springframework.beans.factory.annotation.Autowired
import org.springframework.boot.test.context.SpringBootTest

@SpringBootTest(properties = ["grid.limits.call-timeout=10m"])
@AutoConfigureGrid(members = 2, clearMaps = true)
@Timeout(120)
class WeatherTests(
    @param:Autowired private val forecasts: Forecasts,
    @param:Autowired private val stations: Stations,
    @Autowired cluster: GridTestCluster,
) {
    private val other = cluster.members()[1]

    @Test
    fun suspendingFunctionIsCachedWithKotlinsOwnTypes(): Unit = runBlocking {
        val first = forecasts.of("Oslo", 0)
        val hit = forecasts.of("Oslo", 0)

        assertThat(hit).isEqualTo(first).isNotSameAs(first)
        assertThat(hit.sky).isSameAs(Sky.Clear)
        assertThat(hit.summary).isEqualTo("3 to 9")
        assertThat(forecasts.of("Oslo", 1).sky).isEqualTo(Sky.Rain(1.5))
        assertThat(other.getMap<Any, Forecast>("forecasts").values).hasSize(2).contains(first)
    }

    @Test
    fun coroutinesLoadOnceAndNullIsCached(): Unit = runBlocking {
        val before = forecasts.runs()

        val results = List(20) { async(Dispatchers.Default) { forecasts.temperature("Oslo") { delay(50).let { 4 } } } }

        assertThat(results.awaitAll()).containsOnly(4)
        assertThat(forecasts.temperature("Nowhere") { null }).isNull()
        assertThat(forecasts.temperature("Nowhere") { 1 }).isNull()
        assertThat(forecasts.runs() - before).isEqualTo(2)
    }

    @Test
    fun cancelledLoadIsTakenOver(): Unit = runBlocking {
        val started = CompletableDeferred<Unit>()
        val load = launch { forecasts.temperature("Oslo") { started.complete(Unit).let { awaitCancellation() } } }
        started.await()
        load.cancelAndJoin()

        assertThat(forecasts.temperature("Oslo") { 5 }).isEqualTo(5)
    }

    @Test
    fun flowIsCached(): Unit = runBlocking {
        val first = forecasts.hours("Oslo").toList()

        assertThat(forecasts.hours("Oslo").toList()).hasSize(2).isEqualTo(first)
    }

    @Test
    fun evictionHasReachedTheOtherMemberWhenItsFunctionReturns(): Unit = runBlocking {
        val temperatures = other.getMap<String, Int>("temperatures")
        repeat(50) {
            temperatures.setAsync("city $it", it).await()

            forecasts.forget("city $it")

            assertThat(temperatures.containsKey("city $it")).isFalse()
        }
    }

    @Test
    fun repositoryHoldsDataClasses() {
        stations.saveAll(listOf(Station("a", "Oslo"), Station("b", "Bergen", 12)))

        assertThat(stations.findByCity("Oslo")).containsExactly(Station("a", "Oslo"))
        assertThat(stations.findFirstByHeightGreaterThan(10)?.id).isEqualTo("b")
        assertThat(stations.findFirstByHeightGreaterThan(20)).isNull()
    }
}
