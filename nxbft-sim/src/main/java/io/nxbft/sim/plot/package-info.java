/** Internal. What a run is about: the order in which its faults strike, and what it demands meanwhile. */
@NullMarked
package io.nxbft.sim.plot;

import org.jspecify.annotations.NullMarked;
