/** Internal. Intel SGX under Gramine: the platform, its evidence and the main class of its enclave. */
@NullMarked
package io.nxbft.enclave.sgx;

import org.jspecify.annotations.NullMarked;
